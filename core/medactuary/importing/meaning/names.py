"""What a header says that its column is."""

import re
import unicodedata


def _words(header: str) -> str:
    """'ClaimID' and 'claim_id' are both 'claim id'."""
    plain = "".join(sign for sign in unicodedata.normalize("NFKD", header) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[a-z]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()))


def is_named(header: str, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.search(_words(header)))


_CLAIM = (
    r"claim|clm|episode|encounter|enc|invoice|inv|bill|visit|admission|stay|case|event|voucher|document|doc|"
    r"beleg|rechnungs?|fall|schadens?|schade|declaratie|factuur|sinistre|facture|siniestro|sinistro|guia"
)
_NUMBER = r"id|no|nr|nbr|num|number|nummer|numero|key|ref|reference|uid|#"
CLAIM_ID = re.compile(
    rf"(?:^| )(?:{_CLAIM}) ?(?:(?:uniq|unique|control|cntl|header|hdr) )?(?:{_NUMBER})$"
    rf"|^(?:(?:{_NUMBER}|n) (?:de |du |do )?)?(?:{_CLAIM}|icn|dcn|tcn|belnr)$"
)
ROW_ID = re.compile(rf"^(?:(?:row|record|transaction|txn|payment) ?)?(?:{_NUMBER})$")
LINE_NUMBER = re.compile(rf"(?:^| )(?:(?:claim)?line|ln|position|regel|ligne) ?(?:{_NUMBER}|seq|item)?$")
TIME = re.compile(
    r"date|datum|fecha|year|jahr|jaar|annee|month|monat|maand|mois|period|quarter|\b(?:dt|dos|yr|fy|ano|data|qtr|day|ym|yyyymm)\b"
)
OF_SERVICE = re.compile(
    r"serv|svc|srvc|incur|treat|admi|visit|episode|event|loss|accident|from|behandl|leistung|soin|\bdos\b"
)
OF_PAYMENT = re.compile(r"paid|pay|\bpd\b|proces|settle|adjud|check|post|book|receiv|zahl|buch|betaal")
# Dates that say nothing of when the care was given.
OF_OTHER = re.compile(
    r"birth|\b[dy]ob\b|born|gebur|geboor|naiss|nasc|nacim|death|enrol|elig|effect|\beff\b|\bterm|hire|join|"
    r"incep|issue|cover|expir|renew|load|extract|updat|modif|creat|\betl\b|since|\bage\b|diagnos"
)
SIGN = re.compile(
    r"debit|credit|\b(?:dr ?cr|cr ?dr|d ?c|c ?d|s ?h|db ?cr)\b|shkzg|soll|haben|\bsign\b|\bsens\b"
)
REVERSAL = re.compile(r"revers|\bvoid|storno|refund|cancel|^(?:is )?credit")
CREDIT_AMOUNT = re.compile(
    r"^(?:credits?|cr|refunds?|reversals?|recover(?:y|ies)|haben)(?: (?:amount|amt))?$"
)
COMPLETION = re.compile(r"\bcomplet(?:e|ed|ion|eness)\b|\b(?:ibnr|ldf|cdf)\b|\bdev(?:elopment)? factor")
REMARK = re.compile(r"^(?:notes?|comments?|remarks?|description|source|name|label)$")
