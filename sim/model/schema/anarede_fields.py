"""What a scenario keeps of the ANAREDE file that it came from."""

from sim.model.schema.fields import required
from sim.model.schema.rows import Row


class AnaredeText(Row):
    text: str = required("Part of the `.pwf` file. No study reads it; writing a `.pwf` file restores its control data.")
