"""An `absent` value may need all 64 bits."""

SPEC = """
wirebook: 2
encoding: {kind: delimited}
messages:
  Row: {fields: {id: {type: u64, absent: 18446744073709551615}, size: u8}}
"""


def test_the_greatest_unsigned_integer_can_mean_absent(package_from, either_path):
    rows = b"id,size\n1,1\n18446744073709551615,2\n18446744073709551614,3\n"
    assert [row.id for row in package_from(SPEC).read(rows)] == [1, None, 2**64 - 2]
