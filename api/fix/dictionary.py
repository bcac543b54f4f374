"""The part of FIX 4.4 that we read: each field's form, and each message's required fields and repeating groups.

Tags are strings, as they come. A test holds all of this against the stock dictionary.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple


def tags_in(written: str) -> list[str]:
    """Words, of which `3-5` stands for 3, 4 and 5."""
    spans = (re.fullmatch(r"(\d+)-(\d+)", word) or word for word in written.split())
    return [
        each
        for span in spans
        for each in ([span] if isinstance(span, str) else map(str, range(int(span[1]), int(span[2]) + 1)))
    ]


_UNUSED = "20 24 46 47 51 76 86 92 101 105 109 125 166 173-187 204 205 219 261 314 319 370 439 440 449 450 465 653 685"
STANDARD_TAGS = frozenset(tags_in("1-808 810-830 832-956")) - frozenset(tags_in(_UNUSED))
MESSAGE_TYPES = frozenset(
    [*"0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklmnopqrstuvwxyz"]
    + [f"A{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"]
    + [f"B{letter}" for letter in "ABCDEFGH"]
)
HEADER = frozenset(tags_in("8 9 34 35 43 49 50 52 56 57 90 91 97 115 116 122 128 129 142-145 212 213 347 369 627"))
TRAILER = frozenset(tags_in("10 89 93"))

# A field's form

_DAY = r"\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_FORMS = {
    r"-?\d{1,18}": """
        7 9 16 34 36 45 78 90 93 95 98 108 146 201 203 212 226 232 244 251 295 296 298 301 303 304 315 348 350 354 362
        364 369 371 373 380 383 384 386 423 427 452-454 457 460 462 537-539 549 550 552 555 563 565 581 582 585 604 607
        618 621 627 630 658 660 661 663 670 680 683 690 692 698 711 735 756 759 775 788 789 802-807 835-838 840-844 846
        847 854 864 865 875 887 919 948 951 952 954  7900 9461 20006
    """,
    r"-?(\d{1,64}(\.\d{0,64})?|\.\d{1,64})": """
        12 38 44 80 99 110 111 132-135 140 152 188-192 202 210 211 218 223 227 228 231 236 245 246 252 253 293 294 316
        389 435 436 469 516 566 612 614 615 623 631-634 640 642 643 662 673 679 687 697 810 849 867 879 882-886 898
        20003 20005
    """,
    r"[!-~]": """
        13 21 40 54 59 63 77 81 206 317 385 388 447 468 480 481 497 525 528 530 544 564 587 589-591 613 624 695 758 950
    """,
    r"[YN]": "43 97 114 121 123 141 377 464 893  20001 20002 20004 20009",
    _DAY + r"-([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d{1,9})?": "52 60 62 122 126 168 367 586 629",
    _DAY: "64 75 193 224 225 229 240-242 247-249 254 432 541 542 588 611 696 701 739 866 873 874 915-917 956",
    r"\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01]|w[1-5])?": "200 313 610 667 955",
}
FORMS: Mapping[str, re.Pattern[str]] = {
    tag: re.compile(form, re.ASCII) for form, tags in _FORMS.items() for tag in tags_in(tags)
}
NUMBERED = frozenset(tags_in(next(iter(_FORMS.values()))))
OUR_TAGS = frozenset(tags_in("7900 7901 7906 9383 9461 20001-20009"))
DATA_AFTER_LENGTH = {"93": "89"} | {str(tag): str(tag + 1) for tag in (90, 95, 212, 348, 350, 354, 362, 364, 618, 621)}

# The values that FIX allows. Which of them we take is decided later.

SEVERAL_VALUES = frozenset(("18", "529"))  # with spaces between
_VALUES = {
    "0 1": "201 203 591 835 841 854",
    "0-2": "301 427 468 550 563 589 590 775 837 843",
    "0-3": "537 836 842 919",
    "0-6": "81 98 388",
    "0-7": "59 380",
    "0-9": "63",
    "0-17 99": "373",
    "1 2": "303 552 838 844",
    "1 2 99": "875",
    "1 2 4 5": "690",
    "1-3": "21 544 847",
    "1-4": "298 549 582 788 840 846",
    "1-4 99": "865",
    "1-4 6-8": "581",
    "1-5 99": "660",
    "1-6": "13",
    "1-7": "530",
    "1-8": "585",
    "1-10": "692",
    "1-10 99": "658",
    "1-11": "423",
    "1-13": "460",
    "1-26": "803",
    "1-22 24-38": "452",
    "1-9 A": "529",
    "1-9 A B C D E F G": "54",
    "1-9 A B C D E F G H I": "447",
    "1-9 A B C D E F G H I J": "22",
    "1-4 6-9 D E G I J K L M P": "40",
    "1-5 9 B C E F H I L M": "635",
    "0-9 A B C D E F G H I J K L M N O P Q R S U V W X Y Z a b c d e  f g": "18",  # the last two are FIX 5.0's
    "O C R F": "77",
    "S R": "385",
    "Y N": "497",
    "Y N M O": "480",
    "Y N 1-3": "481",
    "A G I P R W": "528",
    "ISO-2022-JP EUC-JP Shift_JIS UTF-8": "347",
    """
        ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS CMO COFO COFP CORP CP CPP CS DEFLTED DINP DN DUAL
        EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FOR FORWARD FUT GO IET LOFC LQN MATURED MBS MF MIO MLEG MPO MPP MPT MT
        MTN NONE ONITE OPT PEF PFAND PN PS PZFJ RAN REPLACD REPO RETIRED REV RVLV RVLVTRM SECLOAN SECPLEDGE SPCLA SPCLO
        SPCLT STN STRUCT SUPRA SWING TAN TAXA TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TNOTE TPRN TRAN UST USTB VRDN
        WAR WITHDRN XCN XLINKD YANK YCD
    """: "167",
    """
        AMT AUTOREINV BANKQUAL BGNCON COUPON CURRENCY CUSTOMDATE GEOG HAIRCUT INSURED ISSUE ISSUER ISSUESIZE LOOKBACK
        LOT LOTVAR MAT MATURITY MAXSUBS MINDNOM MININCR MINQTY PAYFREQ PIECES PMAX PPL PPM PPT PRICE PRICEFREQ PROD
        PROTECT PURPOSE PXSOURCE RATING REDEMPTION RESTRICTED SECTOR SECTYPE STRUCT SUBSFREQ SUBSLEFT TEXT TRDVAR WAC
        WAL WALA WAM WHOLE YIELD
    """: "233",
    """
        AFTERTAX ANNUAL ATISSUE AVGMATURITY BOOK CALL CHANGE CLOSE COMPOUND CURRENT GOVTEQUIV GROSS INFLATION
        INVERSEFLOATER LASTCLOSE LASTMONTH LASTQUARTER LASTYEAR LONGAVGLIFE MARK MATURITY NEXTREFUND OPENAVG PREVCLOSE
        PROCEEDS PUT SEMIANNUAL SHORTAVGLIFE SIMPLE TAXEQUIV TENDER TRUE VALUE1/32 WORST
    """: "235",
}
VALUES = {tag: frozenset(tags_in(values)) for values, tags in _VALUES.items() for tag in tags_in(tags)}

# Messages and their groups


class Layout(NamedTuple):
    """Of a message's body, or of each entry of a group."""

    tags: frozenset[str]  # its groups' counts included. Empty for an application message, which may have any.
    first: str  # with which an entry begins
    required: list[str]
    groups: Mapping[str, "Layout"]  # by the tag of their count


def _layout(tags: str = "", required: str = "", groups: Mapping[str, Layout] | None = None) -> Layout:
    own, inner = tags_in(tags), groups or {}
    return Layout(frozenset([*own, *inner] if own else ()), own[0] if own else "", tags_in(required), inner)


_INSTRUMENT = """
    55 22 48 65 106 107 167 200-202 206 207 223-228 231 239 240 255 348-351 460 461 470-472 541 543 667 691 762 873-876
    947
"""
_UNDERLYING = "311 241-247 256 305-310 312 313 315-318 362-365 435 436 462 463 542 592-595 763 810 877-879 882-886 941"
_LEG = "600 248-254 257 556 596-599 601-603 607-624 739 740 764 942 955 956  564"
_SIZE = "38 152 468 469 516"

_OF_AN_INSTRUMENT = {"454": _layout("455 456"), "864": _layout("865-868")}
_OF_AN_UNDERLYING = {"457": _layout("458 459"), "887": _layout("888 889")}
_UNDERLYINGS = {"711": _layout(_UNDERLYING, groups=_OF_AN_UNDERLYING)}
_PARTIES = {"453": _layout("448 447 452", groups={"802": _layout("523 803")})}
_NESTED_PARTIES = {"539": _layout("524 525 538", groups={"804": _layout("545 805")})}
_THIRD_PARTIES = {"948": _layout("949-951", groups={"952": _layout("953 954")})}
_ALLOCATIONS = {"78": _layout("79 80 467 661 736", groups=_NESTED_PARTIES | _THIRD_PARTIES)}
_LEG_ALLOCATIONS = {"670": _layout("671-675", groups={"756": _layout("757-759", groups={"806": _layout("760 807")})})}
_STIPULATIONS = {"232": _layout("233 234")}
_OF_A_LEG = {"604": _layout("605 606")}
_PLAIN_LEGS = {"555": _layout(_LEG, groups=_OF_A_LEG)}
_OF_A_TRADED_LEG = _OF_A_LEG | _NESTED_PARTIES | _LEG_ALLOCATIONS | {"683": _layout("688 689")}
_LEGS = {"555": _layout(f"{_LEG} 565 566 587 588 654 676-680 687 690", groups=_OF_A_TRADED_LEG)}
_SIDES = _layout(
    f"""
        54 1 11-13 58 70 75 77 120 121 203 229 354 355 377 479 497 526 528 529 544 581-583 589-591 635 659 660 775 854
        {_SIZE}
    """,
    required="11 54",
    groups=_PARTIES | _ALLOCATIONS,
)
_QUOTES = _layout(
    f"299 15 40 60 62 64 132-135 188-193 336 625 631-634 642 643 {_INSTRUMENT}", "299", _OF_AN_INSTRUMENT | _PLAIN_LEGS
)
_QUOTE_SETS = _layout(f"302 304 367 893 {_UNDERLYING}", "295 302 304", _OF_AN_UNDERLYING | {"295": _QUOTES})
_CANCELLED_QUOTES = _layout(f"{_INSTRUMENT} 788 898 913-919", groups=_OF_AN_INSTRUMENT | _UNDERLYINGS | _PLAIN_LEGS)
_REQUESTS = _layout(
    f"""
        {_INSTRUMENT} {_SIZE} 1 15 40 44 54 60 63 64 126 140 192 193 218 220-222 229 235 236 303 336 423 537 581 625 640
        660 662 663 692 696-699 701 761 788 854 898 913-919
    """,
    groups=_OF_AN_INSTRUMENT | _UNDERLYINGS | _STIPULATIONS | _LEGS | _PARTIES | {"735": _layout("695")},
)
_OF_AN_ORDER = (
    _PARTIES | _ALLOCATIONS | _OF_AN_INSTRUMENT | _UNDERLYINGS | _STIPULATIONS | _LEGS | {"386": _layout("336 625")}
)
_OF_A_SELECTION = _PARTIES | _OF_AN_INSTRUMENT | _OF_AN_UNDERLYING

HOPS = _layout("628-630")
SESSION_MESSAGES = {
    "0": _layout("112"),
    "1": _layout("112", required="112"),
    "2": _layout("7 16", required="7 16"),
    "3": _layout("45 58 354 355 371-373", required="45"),
    "4": _layout("36 123", required="36"),
    "5": _layout("58 354 355"),
    "A": _layout("95 96 98 108 141 383 464 553 554 789", required="98 108", groups={"384": _layout("372 385")}),
}
MESSAGES = SESSION_MESSAGES | {
    "D": _layout(required="11 40 54 60", groups=_OF_AN_ORDER),
    "AB": _layout(required="11 40 54 60 555", groups=_OF_AN_ORDER),
    "G": _layout(required="11 40 41 54 60", groups=_OF_AN_ORDER),
    "AC": _layout(required="11 40 41 54 60 555", groups=_OF_AN_ORDER),
    "F": _layout(required="11 41 54 60", groups=_OF_AN_ORDER),
    "H": _layout(required="11 54", groups=_OF_AN_ORDER),
    "AF": _layout(required="584 585", groups=_OF_A_SELECTION),
    "q": _layout(required="11 60 530", groups=_OF_A_SELECTION),
    "s": _layout(required="40 60 548-550 552", groups=_OF_AN_ORDER | _PLAIN_LEGS | {"552": _SIDES}),
    "i": _layout(required="117 296", groups=_PARTIES | {"296": _QUOTE_SETS}),
    "Z": _layout(required="117 298", groups=_PARTIES | {"295": _CANCELLED_QUOTES}),
    "AG": _layout(required="131 146 658", groups={"146": _REQUESTS}),
    "j": _layout(required="372 380"),
}
REQUIRED_IN_THE_HEADER = tags_in("34 49 52 56")
