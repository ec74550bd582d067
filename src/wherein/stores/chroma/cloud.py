"""Chroma Cloud's quotas: https://docs.trychroma.com/cloud/quotas-limits"""

import hashlib
import re
from collections.abc import Collection, Mapping
from typing import Any

from wherein.compiler.clauses import Clause, ClauseLeaf, each_clause
from wherein.compiler.quotas import require_room
from wherein.compiler.refusals import require_within
from wherein.compiler.storage import Fields, StoredField
from wherein.errors import FieldError, quote

_SERVICE = "Chroma Cloud"
MAX_KEYS = 32
_MAX_KEY_BYTES = 36
_MAX_VALUE_BYTES = 8182
_MAX_PREDICATES = 8
_DIGEST_LENGTH = 8
_TAGS = "set|len|all|gap|has|json|entries|member|rare|us|min|max|fold|starts|ends"
_tag_at_the_end = re.compile(rf"__(?:{_TAGS})\Z").search
_FEWER_KEYS = (
    "Name the fields that filters use in only=. Any other needs no helper keys, and a nested model is then one key."
)


def fits(key: str) -> bool:
    return _size(key) <= _MAX_KEY_BYTES


def shortened(key: str) -> str:
    """A helper key that is too long, as `<start>__<digest>__<tag>`. Other layouts still know it by that ending."""
    tag = None if fits(key) else _tag_at_the_end(key)
    if tag is None:
        return key
    whole = key.encode(errors="surrogatepass")
    ending = f"__{hashlib.sha256(whole).hexdigest()[:_DIGEST_LENGTH]}{tag[0]}"
    return whole[: _MAX_KEY_BYTES - len(ending)].decode(errors="ignore") + ending


def require_few_predicates(clause: Clause) -> None:
    """Each value of `$in` counts, as in Chroma's own `Where::metadata_predicate_count`."""
    operands = [leaf.value for leaf in each_clause(clause) if isinstance(leaf, ClauseLeaf)]
    count = sum(len(operand) if isinstance(operand, list) else 1 for operand in operands)
    require_within(_SERVICE, "predicates", count, _MAX_PREDICATES, "Each value is one, so test fewer in one query.")


def check_fields(fields: Fields) -> None:
    keys = [field for field in fields.values() if field.kind != "object"]
    marks_rare = {field.source.path for field in keys if field.source and field.tag == "set" and field.kind == "int"}
    usual = [field for field in keys if not _is_for_rare_values(field, marks_rare)]
    require_room(_SERVICE, "keys in a record", usual, MAX_KEYS, _FEWER_KEYS)
    for field in keys:
        _require_short(".".join(field.path), "Give it a shorter name with StoredAs, or leave it out of only=.")


def _is_for_rare_values(field: StoredField, marks_rare: Collection[object]) -> bool:
    """Whether only a far number or a text that spells a date gets this key. `check_document` counts it then."""
    source = field.source
    if source is None:
        return False
    if field.tag == "json":
        return source.kind in ("int", "float") and not source.null_elements
    return field.tag == "rare" and (source.path in marks_rare or (source.kind == "int" and not source.many))


def check_document(stored: Mapping[str, Any], foreign_keys: Collection[str]) -> None:
    """`foreign_keys` are those that a framework will add."""
    count = len({*stored, *foreign_keys})
    if count > MAX_KEYS:
        raise FieldError(
            f"{_SERVICE} allows {MAX_KEYS} keys in a record, and this document needs {count}. An extra key takes one, "
            "and so does a very large or small number, or text that spells a date.",
            advice=f"Pass extra='drop', or make room. {_FEWER_KEYS}",
        )
    for key, value in stored.items():
        _require_short(key, "Store it under a shorter name.")
        if (size := _size(value)) > _MAX_VALUE_BYTES:
            is_listed = key.endswith(("__starts", "__ends"))
            raise FieldError(
                f"{_SERVICE} allows {_MAX_VALUE_BYTES:,} bytes in a value, and {quote(key)} has {size:,}.",
                advice="Leave it out of prefixes= and suffixes=." if is_listed else "Keep long values elsewhere.",
            )


def _require_short(key: str, way_out: str) -> None:
    if not fits(key):
        message = f"{_SERVICE} allows {_MAX_KEY_BYTES} bytes in a key, and {quote(key)} has {_size(key)}."
        raise FieldError(message, advice=way_out)


def _size(value: object) -> int:
    """As Chroma's `logical_size_of_metadata` counts."""
    if isinstance(value, str):
        return len(value) if value.isascii() else len(value.encode(errors="surrogatepass"))
    return sum(map(_size, value)) if isinstance(value, list) else 1 if isinstance(value, bool) else 8
