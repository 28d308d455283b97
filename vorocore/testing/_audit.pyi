from collections import Counter

from vorocore.protocol import SiteType

class Audit:
    checked: Counter[str]
    contradictions: list[tuple[str, tuple[int, ...], tuple[object, ...], int, int]]
    def __init__(self, site_type: SiteType, capsule: object) -> None: ...
    def capsule(self) -> object: ...
