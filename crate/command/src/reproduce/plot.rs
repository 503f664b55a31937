//! Curves over s as one SVG: a row for each workload, and a column for each metric.

use papers::{Curve, Measures};
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::svg::{Area, COLOURS, Drawn, FONT, styled};

type Metric = (&'static str, fn(&Measures) -> f64);

const METRICS: [Metric; 3] = [
    ("Completion (simulated s)", |measures| measures.completion_seconds),
    ("Rollback (simulated s)", |measures| measures.rollback_seconds),
    ("Most saved states", |measures| measures.saved_states),
];

const FIXED: RGBColor = COLOURS[0];
const TIME_WARP: RGBColor = COLOURS[1];
const SELF_TUNING: RGBColor = COLOURS[2];
const WIDTH: u32 = 960;
const ROW_HEIGHT: u32 = 220;
const LEGEND_HEIGHT: u32 = 40;

pub fn curves(curves: &[Curve]) -> Drawn<String> {
    let mut svg = String::new();
    {
        let height = LEGEND_HEIGHT + ROW_HEIGHT * curves.len() as u32;
        let sheet = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        sheet.fill(&WHITE)?;
        let (top, rest) = sheet.split_vertically(LEGEND_HEIGHT);
        legend(&top)?;
        for (row, curve) in rest.split_evenly((curves.len(), 1)).iter().zip(curves) {
            row.draw(&Text::new(curve.preset, (12, 6), (FONT, 18, FontStyle::Bold)))?;
            for (area, metric) in row.margin(30, 2, 0, 0).split_evenly((1, 3)).iter().zip(METRICS) {
                panel(area, curve, metric)?;
            }
        }
        sheet.present()?;
    }
    Ok(svg)
}

fn legend(area: &Area) -> Drawn {
    let entries = [
        ("ETA with a fixed s", FIXED, 30),
        ("Time Warp", TIME_WARP, 8),
        ("ETA with self-tuning", SELF_TUNING, 3),
    ];
    for (left, (name, colour, dash)) in (200..).step_by(200).zip(entries) {
        area.draw(&DashedPathElement::new(
            [(left, 20), (left + 30, 20)],
            dash,
            3,
            colour.stroke_width(2),
        ))?;
        area.draw(&Text::new(name, (left + 38, 14), (FONT, 16)))?;
    }
    Ok(())
}

fn panel(area: &Area, curve: &Curve, (title, measure): Metric) -> Drawn {
    let points: Vec<_> =
        curve.fixed.iter().map(|(scale, measures)| (scale.log10(), measure(measures))).collect();
    let levels =
        [(measure(&curve.time_warp), TIME_WARP, 8), (measure(&curve.self_tuning), SELF_TUNING, 3)];
    let top =
        points.iter().map(|point| point.1).chain(levels.map(|level| level.0)).fold(1e-9, f64::max);
    let (first, last) = (points[0].0, points[points.len() - 1].0);
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .margin_right(16)
        .x_label_area_size(38)
        .y_label_area_size(58)
        .build_cartesian_2d(first..last, 0.0..1.08 * top)?;
    styled(&mut chart.configure_mesh())
        .x_labels((last - first) as usize + 2)
        .x_label_formatter(&|power| format!("1e{power:.0}"))
        .x_desc("s (seconds per unit of logical time)")
        .y_labels(6)
        .y_label_formatter(&|value| ((value * 1e6).round() / 1e6).to_string())
        .y_desc(title)
        .draw()?;
    for (level, colour, dash) in levels {
        chart.draw_series(DashedLineSeries::new(
            [(first, level), (last, level)],
            dash,
            3,
            colour.stroke_width(2),
        ))?;
    }
    chart.draw_series(LineSeries::new(points, FIXED.stroke_width(2).filled()).point_size(2))?;
    Ok(())
}
