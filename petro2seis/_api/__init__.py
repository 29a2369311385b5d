"""One public function a command. Checks and defaults live here; `_cli` only parses and prints."""
