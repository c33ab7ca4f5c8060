"""The examples that come with Floodcore. Their inflows are simulated."""

from dataclasses import dataclass, replace
from pathlib import Path

from floodcore.api import load_study
from floodcore.base.messages import Message, render
from floodcore.base.units import Units
from floodcore.hydrology.seasons import Season
from floodcore.study.settings import Settings
from floodcore.study.study import Study

_PACKAGE = Path(__file__).parent
# A wheel carries app.py, the pages and the samples inside the package; a checkout, beside it.
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent


@dataclass(frozen=True)
class Example:
    title: str
    stem: str
    settings: Settings
    label: str
    help: str
    # The sample whose inflows it shares, if it has none of its own.
    inflows: str = ""

    @property
    def system_file(self) -> Path:
        return APP_FOLDER / "sample_data" / f"{self.stem}_system.csv"

    @property
    def inflow_file(self) -> Path:
        return APP_FOLDER / "sample_data" / f"{self.inflows or self.stem}_simulated_inflows.csv"

    def study(self, language: str | None = None) -> Study:
        study = load_study(self.system_file, self.inflow_file, settings=self.settings)
        return replace(study, title=render(self.title, Units(language=language)))


PARANA = Example(
    Message("Paraná example (simulated inflows)"),
    "parana",
    Settings(12_000, 25, Season((11, 1), (4, 30)), synthetic_years=1_000),
    Message("Open the Paraná example"),
    Message("Eight reservoirs in Brazil, as in the 1989 study, with simulated inflows."),
)
VALLEY = Example(
    Message("Valley example (simulated inflows)"),
    "valley",
    Settings(900, 10, storms=True, flows="total"),
    Message("Open the small valley example"),
    Message("Made-up reservoirs with costs, total flows, travel times and no flood season."),
)
TOWNS = Example(
    Message("Paraná with its towns (simulated inflows)"),
    "parana_towns",
    Settings(None, 25, Season((11, 1), (4, 30)), synthetic_years=1_000),
    Message("Open the example with several towns"),
    Message(
        "The same eight reservoirs, with today's flood limits and least releases along the river."
    ),
    inflows="parana",
)
HILLS = Example(
    Message("Hills example (simulated inflows)"),
    "hills",
    Settings(None, 20, Season((11, 1), (3, 31)), synthetic_years=2_000),
    Message("Open the example with travel times"),
    Message(
        "Made-up dams with towns some hours below them, where not knowing the future costs space."
    ),
)
EXAMPLES = (PARANA, VALLEY, TOWNS, HILLS)
