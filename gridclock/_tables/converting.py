"""What was converted."""

from gridclock._tables import Result, print_table, say


def print_conversion(result: Result) -> None:
    say(f"Wrote {result['name']} to {result['output']}.")
    print_table("Tables", ("Table", "Rows"), ((table, f"{rows:,}") for table, rows in result["tables"].items()))
