"""What all tables of `transfer.toml` have in common."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import Annotated, cast

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class Table(BaseModel):
    """The docstring under each field is its entry in the reference page."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    @cache
    def meanings(cls) -> dict[str, str]:
        """Those docstrings. Pydantic could read them too, but would do so at the start of every command."""
        found = {}
        for owner in reversed([each for each in cls.__mro__ if issubclass(each, Table)]):
            for field, text in pairwise(cast(ast.ClassDef, ast.parse(inspect.getsource(owner)).body[0]).body):
                match field, text:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(meaning))):
                        found[name] = " ".join(meaning.split())
        return found
