"""What must be read with every figure: the unit of its amounts, and that its data are only an example."""

from dataclasses import dataclass, replace

from medactuary.analysis import Axis, Chart, Format, HeatMap

EXAMPLE = "Example data"


@dataclass(frozen=True)
class Captions:
    # The cover's currency and unit, such as "EUR thousands".
    money: str = ""
    example: bool = False

    def unit(self, format: Format | None) -> str:
        return self.money if format in (Format.MONEY, Format.CENTS) else ""

    def title(self, text: str, format: Format | None) -> str:
        """Of a column or an axis."""
        unit = self.unit(format)
        return f"{text} ({unit})" if text and unit else text or unit

    def chart(self, chart: Chart) -> Chart:
        """The words are in the chart itself, so that they go wherever its picture is pasted."""
        if self == Captions():
            return chart
        layers = tuple(
            replace(layer, label=self.title(layer.label, layer.format))
            if isinstance(layer, HeatMap)
            else layer
            for layer in chart.layers
        )
        title = f"{chart.title} ({EXAMPLE.lower()})" if self.example else chart.title
        return replace(chart, title=title, x=self._axis(chart.x), y=self._axis(chart.y), layers=layers)

    def _axis(self, axis: Axis) -> Axis:
        return axis if axis.labels else replace(axis, title=self.title(axis.title, axis.format))


PLAIN = Captions()


def halves(title: str) -> list[str]:
    """Cut at the space nearest its middle, if it has one."""
    spaces = [at for at, character in enumerate(title) if character == " "]
    middle = min(spaces, key=lambda at: abs(2 * at - len(title)), default=None)
    return [title] if middle is None else [title[:middle], title[middle + 1 :]]
