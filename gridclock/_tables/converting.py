"""What was converted."""

from gridclock._tables import Result, print_table, say


def print_conversion(result: Result) -> None:
    say(f"Wrote {result['name']} to {result['output']}.")
    print_table("Tables", ("Table", "Rows"), ((table, f"{rows:,}") for table, rows in result["tables"].items()))


def print_parts(result: Result) -> None:
    say("Give a target to convert it all, and --substation, --group or --feeder to choose a part by id or name.")
    for kind in ("substations", "groups", "feeders"):
        rows = (
            (row["id"], row["name"], f"{len(row['feeders']):,}", f"{row['transformers']:,}") for row in result[kind]
        )
        print_table(kind.capitalize(), ("Id", "Name", "Feeders", "Transformers"), rows, (0, 1))
