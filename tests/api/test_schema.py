import json

import petro2seis as p2s


def test_the_schema_is_that_of_the_command(cli):
    schema = p2s.schema()
    assert "facies" in schema["properties"] and schema == json.loads(cli("schema").out)
