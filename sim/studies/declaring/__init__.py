"""What a study is declared with. Nothing heavy is imported here or by a request, so that `--help` answers at once."""

from sim.studies.declaring.files import FileToRead, Location, SentFile, opened_file
from sim.studies.declaring.options import Option, Parameter, Precision, Seed, Tolerance, Years
from sim.studies.declaring.request import CaseArgument, Means, Progress, Request, Result, StudyResult, Subject

__all__ = [
    "CaseArgument",
    "FileToRead",
    "Location",
    "Means",
    "Option",
    "Parameter",
    "Precision",
    "Progress",
    "Request",
    "Result",
    "Seed",
    "SentFile",
    "StudyResult",
    "Subject",
    "Tolerance",
    "Years",
    "opened_file",
]
