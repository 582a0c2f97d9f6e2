"""Shows models and results to people: as text, as HTML and as a plot."""

from tb2lp.display.explanation import explain
from tb2lp.display.plot import plot_result
from tb2lp.display.summary import model_html, model_text, result_html, result_text

__all__ = ["explain", "model_html", "model_text", "plot_result", "result_html", "result_text"]
