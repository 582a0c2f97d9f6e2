"""Shows models and results to people: as text, as HTML and as a plot."""

from tb2lp.display.explanation import explain
from tb2lp.display.summary import model_html, model_text
from tb2lp.result import Result

plot_result, result_html, result_text = Result.plot, Result._repr_html_, Result.__str__

__all__ = ["explain", "model_html", "model_text", "plot_result", "result_html", "result_text"]
