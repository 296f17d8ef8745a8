"""What a director gets of a plan: two pages, an appendix, a workbook, and the steps for a GIS."""

from collections.abc import Callable

from dashboard.language import _
from dashboard.report.plan.data_files import geojson, workbook
from dashboard.report.plan.matter import PlanMatter
from dashboard.report.plan.pages import appendix_html, two_pages_html

FILES: dict[str, Callable[[PlanMatter], bytes]] = {
    "report.html": lambda matter: two_pages_html(matter).encode(),
    "appendix.html": lambda matter: appendix_html(matter).encode(),
    "plan.xlsx": workbook,
    "steps.geojson": geojson,
}


def file_titles() -> dict[str, str]:
    titles = (_("Download the report"), _("Appendix"), _("Workbook"), _("GeoJSON for a GIS"))
    return dict(zip(FILES, titles, strict=True))
