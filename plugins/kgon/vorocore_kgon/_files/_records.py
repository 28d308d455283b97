"""The structure of a GDSII stream. gdstk trusts it, and can crash on a damaged one."""

import struct

from vorocore.errors import InputError

_UNITS, _ENDLIB, _BGNSTR, _STRNAME, _ENDSTR, _XY, _ENDEL, _SNAME, _COLROW = 3, 4, 5, 6, 7, 16, 17, 18, 19
_LAYER, _PROPATTR, _PROPVALUE = 13, 43, 44
_BOUNDARY, _PATH, _SREF, _AREF, _TEXT, _NODE, _BOX = 8, 9, 10, 11, 12, 21, 45
_LEAST_POINTS = {_BOUNDARY: 2, _PATH: 1, _SREF: 1, _AREF: 3, _TEXT: 1, _NODE: 1, _BOX: 2}
# For the records that gdstk takes values from: the type of the data, and the least number of its bytes.
_CONTENTS = {
    _UNITS: (5, 16),
    **dict.fromkeys((_STRNAME, _SNAME), (6, 1)),
    **dict.fromkeys((25, _PROPVALUE), (6, 0)),  # with STRING
    _XY: (3, 8),
    _COLROW: (2, 4),
    **dict.fromkeys(
        (_LAYER, 14, 22, 33, _PROPATTR, 46), (2, 2)
    ),  # with the types of data, text, path and box
    **dict.fromkeys((15, 48, 49), (3, 4)),  # a path's width and extensions
    **dict.fromkeys((23, 26), (1, 2)),  # PRESENTATION and STRANS
    **dict.fromkeys((27, 28), (5, 8)),  # MAG and ANGLE
}


def check_records(data: bytes) -> None:
    offset, element, points = 0, 0, 0
    has_units, in_cell, seen = False, False, set[int]()
    while offset + 4 <= len(data):
        length, record, form = struct.unpack_from(">HBB", data, offset)
        expected, least = _CONTENTS.get(record, (form, 0))
        if offset + length > len(data):
            break
        is_sound = length >= 4 + least and form == expected
        if record in _LEAST_POINTS:
            is_sound &= in_cell and not element and (_STRNAME in seen or _ENDEL in seen)
            element, points, seen = record, 0, set()
        elif record == _ENDEL:
            needs = {_SREF: {_SNAME}, _AREF: {_SNAME, _COLROW}, _TEXT: {25}}.get(element, set())
            is_sound &= bool(element) and points >= _LEAST_POINTS[element] and needs <= seen
            element = 0
        elif record in (_BGNSTR, _ENDSTR, _ENDLIB):
            is_sound &= has_units and not element and in_cell == (record == _ENDSTR)
            is_sound &= record != _ENDSTR or _STRNAME in seen or _ENDEL in seen
            in_cell, seen = record == _BGNSTR, set()
        elif record == _UNITS:
            is_sound &= not has_units
            has_units = True
        elif record == _STRNAME:
            is_sound &= in_cell and seen == {_BGNSTR}
        elif record == _XY:
            is_sound &= bool(element) and length % 8 == 4 and (element != _AREF or _COLROW in seen)
            points += length // 8
        elif record in (_SNAME, _COLROW):
            is_sound &= element in (_SREF, _AREF) and record not in seen
            is_sound = is_sound and (record == _SNAME or min(struct.unpack_from(">hh", data, offset + 4)) > 0)
        if not is_sound:
            raise InputError(f"the GDSII stream is damaged at byte {offset:,}")
        if record == _ENDLIB:
            return
        seen.add(record)
        offset += length
    raise InputError("the GDSII stream is cut short")
