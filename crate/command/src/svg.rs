//! Charts as one SVG, two side by side.

use std::error::Error;
use std::path::Path;

use experiments::Chart;
use plotters::chart::MeshStyle;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use table::text::significant;

use crate::failure::Failure;
use crate::output;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn<T = ()> = Result<T, Box<dyn Error>>;
type Mesh<'a, 'b, 'c> = MeshStyle<'a, 'b, RangedCoordf64, RangedCoordf64, SVGBackend<'c>>;

/// Okabe and Ito's palette for colour-blind readers.
pub const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
pub const FONT: &str = "sans-serif";
const PANEL: (u32, u32) = (560, 340);
const LEGEND_ROW: u32 = 18;

pub fn save(path: &Path, charts: &[Chart]) -> Result<(), Failure> {
    let drawn = draw(charts)
        .map_err(|error| Failure::Run(format!("cannot draw {}: {error}", path.display())));
    output::write_file(path, drawn?)
}

fn draw(charts: &[Chart]) -> Drawn<String> {
    let (mut svg, columns) = (String::new(), charts.len().clamp(1, 2));
    let (rows, entries) =
        (charts.len().div_ceil(columns).max(1), charts.iter().map(|it| it.lines.len()).max());
    let height = PANEL.1 + LEGEND_ROW * entries.unwrap_or(0) as u32;
    {
        let size = (PANEL.0 * columns as u32, height * rows as u32);
        let sheet = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        sheet.fill(&WHITE)?;
        sheet
            .split_evenly((rows, columns))
            .iter()
            .zip(charts)
            .try_for_each(|(area, chart)| panel(area, chart))?;
        sheet.present()?;
    }
    Ok(svg)
}

/// XML cannot hold control characters.
fn printable(text: &str) -> String {
    text.chars().take(80).map(|it| if it.is_control() { ' ' } else { it }).collect()
}

/// With a margin, and never empty.
fn extent(values: impl Iterator<Item = f64> + Clone) -> std::ops::Range<f64> {
    let (low, high) =
        (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max));
    let margin = if high > low { (high - low) / 25.0 } else { low.abs().max(1.0) / 2.0 };
    low - margin..high + margin
}

/// The grid, the axes and the fonts of every chart.
pub fn styled<'m, 'a, 'b, 'c>(mesh: &'m mut Mesh<'a, 'b, 'c>) -> &'m mut Mesh<'a, 'b, 'c> {
    mesh.max_light_lines(0)
        .bold_line_style(RGBColor(232, 232, 232))
        .axis_style(RGBColor(120, 120, 120))
        .label_style((FONT, 13))
        .axis_desc_style((FONT, 14))
}

fn panel(area: &Area, Chart { title, x, y, categories, lines }: &Chart) -> Drawn {
    let (plot, legend) = area.split_vertically(PANEL.1);
    let mut places: Vec<f64> = lines.iter().flat_map(|line| line.x.iter().copied()).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    // Values that rise by factors get a logarithmic axis.
    let (least, middle, most) =
        (places[0], places[(places.len() - 1) / 2], places[places.len() - 1]);
    let is_log =
        least > 0.0 && most >= 30.0 * least && middle < most / 5.0 && categories.is_empty();
    let place = |x: f64| if is_log { x.log10() } else { x };
    let heights =
        lines.iter().flat_map(|line| line.y.iter().chain(line.intervals.as_flattened()).copied());
    let mut chart = ChartBuilder::on(&plot)
        .caption(printable(title), (FONT, 17))
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(72)
        .build_cartesian_2d(
            extent(places.iter().map(|&x| place(x))),
            extent(heights.chain([0.0])),
        )?;
    let are_whole = !is_log && places.iter().all(|x| x.fract() == 0.0);
    let tick = |&at: &f64| match categories.get(at.round() as usize) {
        _ if are_whole && (at - at.round()).abs() > 1e-9 => String::new(),
        Some(name) => printable(name),
        None => significant(if is_log { 10f64.powf(at) } else { at }, if is_log { 2 } else { 6 }),
    };
    styled(&mut chart.configure_mesh())
        .x_labels(categories.len().max(8) + 2)
        .x_label_formatter(&tick)
        .x_desc(printable(x))
        .y_labels(7)
        .y_label_formatter(&|&value| significant(value, 4))
        .y_desc(printable(y))
        .draw()?;
    for (row, (line, colour)) in (0..).zip(lines.iter().zip(COLOURS.iter().cycle())) {
        let (style, points) =
            (colour.stroke_width(2), line.x.iter().map(|&x| place(x)).zip(line.y.iter().copied()));
        let dots = if line.intervals.is_empty() { 0 } else { 3 };
        let joined = if categories.is_empty() { points.len() } else { 1 };
        for part in points.clone().collect::<Vec<_>>().chunks(joined) {
            chart.draw_series(
                LineSeries::new(part.iter().copied(), style.filled()).point_size(dots),
            )?;
        }
        let bar = |((x, _), [low, high]): ((f64, f64), &[f64; 2])| {
            PathElement::new([(x, *low), (x, *high)], style)
        };
        chart.draw_series(points.zip(&line.intervals).map(bar))?;
        if !line.label.is_empty() {
            let top = row * LEGEND_ROW as i32;
            legend.draw(&PathElement::new([(84, top + 6), (108, top + 6)], style))?;
            legend.draw(&Text::new(printable(&line.label), (116, top), (FONT, 14)))?;
        }
    }
    Ok(())
}
