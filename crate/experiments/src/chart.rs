//! A chart as data, which the command saves as SVG and the lab draws.

use schemars::JsonSchema;
use serde::Serialize;

/// Lines over one axis.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Chart {
    /// Its heading.
    pub title: String,
    /// The title of the horizontal axis.
    pub x: String,
    /// The title of the vertical one.
    pub y: String,
    /// The names of the places 0, 1 and so on, if the horizontal axis has no numbers.
    pub categories: Vec<String>,
    /// In the order of their legend.
    pub lines: Vec<Line>,
}

/// One line of a chart.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Line {
    /// Its name in the legend.
    pub label: String,
    /// From left to right.
    pub x: Vec<f64>,
    /// One for each of those.
    pub y: Vec<f64>,
    /// The interval about each, if they have any.
    pub intervals: Vec<[f64; 2]>,
}
