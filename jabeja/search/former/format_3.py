"""Studies of format 3, in which the sampler that is now `guided` had the name `tpe`."""

from dataclasses import replace

from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.study import Study


class FormerStudy(Study):
    """A study of an earlier format, which `search=tpe` and `search=guided` both find as `tpe`."""

    @property
    def _recorded_sampler(self) -> str:
        return "tpe" if self.sampler.name == "guided" else self.sampler.label

    def notices(self) -> list[str]:
        notices = super().notices()
        if self.sampler.name == "guided":
            notices.append(
                "An earlier release began it as search=tpe. It goes on with search=guided, the "
                "sampler that had that name. For Optuna's TPE, give a new search.name=."
            )
        return notices


class Format3Study(FormerStudy):
    """A study of format 3."""

    format = 3

    def __init__(self, problem: SearchProblem, settings: SearchSettings) -> None:
        sampler = "guided" if settings.sampler == "tpe" else settings.sampler
        super().__init__(problem, replace(settings, sampler=sampler))
