"""The works that an account or a table may cite, under the keys of docs/glossary.md."""

from collections.abc import Iterable
from importlib import metadata
from typing import NamedTuple

IEEE, IRE = "IEEE Transactions on Information Theory", "IRE Transactions on Information Theory"


def _version() -> str:
    try:
        return f"Version {metadata.version('sage-cwsdp')}"
    except metadata.PackageNotFoundError:  # a checkout that is not installed
        return ""


class Work(NamedTuple):
    """An article, or without a ``journal`` any other work. The fields are BibTeX's."""

    author: str
    title: str
    year: str
    journal: str = ""
    volume: str = ""
    pages: str = ""
    doi: str = ""
    note: str = ""

    @property
    def link(self) -> str:
        """Its address on the web, if it has one."""
        if self.doi or self.note.startswith("arXiv:"):
            return f"https://doi.org/{self.doi}" if self.doi else self.note.replace("arXiv:", "https://arxiv.org/abs/")
        return f"https://{self.note}" if "." in self.note and " " not in self.note else ""

    def in_words(self) -> str:
        """Return the entry of a list of references."""
        *others, last = self.author.replace("{", "").replace("}", "").split(" and ")
        authors = " and ".join(filter(None, (", ".join(others), last)))
        place = f"{self.journal} {self.volume} ({self.year})" if self.journal else self.year
        details = place, self.pages.replace("--", "-"), self.doi and f"doi:{self.doi}", self.note
        return f"{authors}, {self.title}. {', '.join(filter(None, details))}".rstrip(". ") + "."

    def as_bibtex(self, key: str) -> str:
        """Return the BibTeX entry. Braces keep the capitals of the title."""
        fields = self._replace(title=f"{{{self.title}}}")._asdict()
        lines = [f"  {name} = {{{value}}},".replace("_", r"\_") for name, value in fields.items() if value]
        return "\n".join([f"@{'article' if self.journal else 'misc'}{{{key},", *lines, "}"])


WORKS = {
    "AVZ2000": Work(
        "E. Agrell and A. Vardy and K. Zeger", "Upper bounds for constant-weight codes",
        "2000", IEEE, "46", "2373--2395", "10.1109/18.887851",
    ),
    "Bro": Work("A. E. Brouwer", "Tables of bounds on codes", "", note="aeb.win.tue.nl/codes/"),
    "Cha2026": Work("Jiang Chang", "cw-code-upper-bounds", "2026", note="github.com/wille614/cw-code-upper-bounds"),
    "cwsdp": Work(
        "{The sage_cwsdp developers}", "sage_cwsdp: proved upper bounds on error-correcting codes, for SageMath",
        "", note=_version(),
    ),
    "CZL2026": Work(
        "Chen and Zhu and Long", "binary-code-bounds", "2026", note="github.com/jeffchen006/binary-code-bounds"
    ),
    "Del1973": Work(
        "P. Delsarte", "An algebraic approach to the association schemes of coding theory",
        "1973", "Philips Research Reports Supplements", "10", "1--97",
    ),
    "GMS2012": Work(
        "D. C. Gijswijt and H. D. Mittelmann and A. Schrijver", "Semidefinite code bounds based on quadruple distances",
        "2012", IEEE, "58", "2697--2705", note="arXiv:1005.4959",
    ),
    "GST2006": Work(
        "D. Gijswijt and A. Schrijver and H. Tanaka",
        "New upper bounds for nonbinary codes based on the Terwilliger algebra and semidefinite programming",
        "2006", "Journal of Combinatorial Theory, Series A", "113",
    ),
    "Joh1962": Work(
        "S. M. Johnson", "A new upper bound for error-correcting codes",
        "1962", IRE, "8", "203--207", "10.1109/TIT.1962.1057714",
    ),
    "KT2013": Work(
        "H. K. Kim and P. T. Toan", "Improved semidefinite programming bound on sizes of codes",
        "2013", IEEE, "59", note="arXiv:1212.3467",
    ),
    "Las2001": Work(
        "J. B. Lasserre", "Global optimization with polynomials and the problem of moments",
        "2001", "SIAM Journal on Optimization", "11", "796--817", "10.1137/S1052623400366802",
    ),
    "LPS2017": Work(
        "B. Litjens and S. Polak and A. Schrijver", "Semidefinite bounds for nonbinary codes based on quadruples",
        "2017", "Designs, Codes and Cryptography", "84", note="arXiv:1602.02531",
    ),
    "Plo1960": Work(
        "M. Plotkin", "Binary codes with specified minimum distance",
        "1960", IRE, "6", "445--450", "10.1109/TIT.1960.1057584",
    ),
    "Pol2019": Work(
        "S. C. Polak", "Semidefinite programming bounds for constant weight codes",
        "2019", IEEE, "65", "28--38", "10.1109/TIT.2018.2854800",
    ),
    "Sch2005": Work(
        "A. Schrijver", "New code upper bounds from the Terwilliger algebra and semidefinite programming",
        "2005", IEEE, "51", "2859--2866", "10.1109/TIT.2005.851748",
    ),
}  # fmt: skip


def bibtex(keys: Iterable[str]) -> str:
    """Return a BibTeX file with these works."""
    return "\n\n".join(WORKS[key].as_bibtex(key) for key in keys) + "\n"
