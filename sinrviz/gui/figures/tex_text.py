"""Escaping a user's text so that pdfLaTeX can typeset it without extra packages."""

from __future__ import annotations

import unicodedata

from sinrviz.gui.kit.wording import shortened

_GREEK = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi "
    "ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi "
    "ΣSigma ΦPhi ΨPsi ΩOmega ℓell ✓surd ≥geq ≤leq"
)
#: LaTeX's usual font encoding lacks these, and T1 has them.
_OF_T1 = (
    "«guillemotleft »guillemotright \u2039guilsinglleft \u203aguilsinglright „quotedblbase "
    "\u201aquotesinglbase ðdh ÐDH þth ÞTH ŋng ŊNG đdj ĐDJ ąk{a} Ąk{A} ęk{e} Ęk{E} įk{i} Įk{I} "
    "ųk{u} Ųk{U}"
)
_ESCAPES = (
    {character: "\\" + character for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "…": r"\dots{}",
        "−": "$-$",
    }
    | {word[0]: rf"$\{word[1:]}$" for word in _GREEK.split()}
    | {word[0]: rf"{{\fontencoding{{T1}}\selectfont\{word[1:]}}}" for word in _OF_T1.split()}
    | {chr(0x2080 + digit): rf"\textsubscript{{{digit}}}" for digit in range(10)}
)
#: Up to here, pdfLaTeX knows every character but these.
_LAST_LATIN, _UNKNOWN_LATIN = "ž", "ĦħĸĿŀŉŦŧ"
_KNOWN = "–—\u2018\u2019“”€ȘșȚț"


def tex_text(text: str) -> str:
    return unicodedata.normalize("NFC", shortened(text, 200)).translate(str.maketrans(_ESCAPES))


def beyond_pdflatex(tex: str) -> list[str]:
    """Return the characters in `tex` that pdfLaTeX cannot typeset.

    These characters need LuaLaTeX or XeLaTeX.
    """
    return [
        character
        for character in dict.fromkeys(tex)
        if character in _UNKNOWN_LATIN
        or "\x7f" <= character < "\xa0"
        or (character > _LAST_LATIN and character not in _KNOWN)
    ]
