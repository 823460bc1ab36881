//! SVG plots. This file stands alone, so that the benchmarks draw with it too.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

const WIDTH: u32 = 760;
const PANEL_HEIGHT: u32 = 320;
/// A schedule is at most so high, unless a row would be lower than this; beyond so many rows, it is lower all the same.
const USUAL_HEIGHT: u32 = 540;
const LEAST_ROW: u32 = 8;
const MOST_TALL_ROWS: u32 = 400;
const FONT: &str = "sans-serif";
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn svg(height: u32, draw: impl FnOnce(&Area) -> Result<()>) -> Result<String> {
    let mut text = String::new();
    {
        let area = SVGBackend::with_string(&mut text, (WIDTH, height)).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    Ok(text)
}

/// Where a channel is drawn.
#[derive(Clone, Copy, Default)]
pub struct Lane {
    pub row: usize,
    pub is_reading: bool,
}

/// The rows of a schedule's picture.
pub struct Rows {
    names: Vec<String>,
    /// For each channel.
    lanes: Vec<Lane>,
    /// Whether a row has both commands and readings.
    are_shared: bool,
}

impl Rows {
    /// The channels from `first_reading` on are drawn apart.
    pub fn of_channels(names: Vec<String>, first_reading: usize) -> Self {
        let lanes =
            (0..names.len()).map(|row| Lane { row, is_reading: row >= first_reading }).collect();
        Self { names, lanes, are_shared: false }
    }

    pub fn of_loops(names: Vec<String>, lanes: Vec<Lane>) -> Self {
        Self { names, are_shared: lanes.iter().any(|lane| lane.is_reading), lanes }
    }

    /// The top and the bottom of a channel's cells.
    fn band(&self, channel: usize) -> (f64, f64) {
        let Lane { row, is_reading } = self.lanes[channel];
        let (top, bottom) = match (self.are_shared, is_reading) {
            (false, _) => (-0.42, 0.42),
            (true, false) => (-0.45, 0.0),
            (true, true) => (0.0, 0.45),
        };
        (row as f64 + top, row as f64 + bottom)
    }
}

/// A schedule, with steps across, above any line charts.
pub fn raster(title: &str, rows: &Rows, steps: &[Vec<usize>], below: &[Panel]) -> Result<String> {
    let Rows { names, lanes, are_shared } = rows;
    let first_reading = lanes.iter().position(|lane| lane.is_reading).filter(|_| !are_shared);
    let (channels, longest) =
        (names.len() as f64, names.iter().map(|name| name.chars().count()).max());
    let count = names.len() as u32;
    let height = 100 + (30 * count).min(USUAL_HEIGHT.max(LEAST_ROW * count.min(MOST_TALL_ROWS)));
    svg(height + PANEL_HEIGHT * below.len() as u32, |whole_area| {
        let (area, rest) = &whole_area.split_vertically(height);
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 18))
            .margin(12)
            .x_label_area_size(40)
            .y_label_area_size(20 + 7 * longest.unwrap_or(0).min(24) as u32)
            .build_cartesian_2d(-0.5..steps.len() as f64 - 0.5, channels - 0.5..-0.5)?;
        let name =
            |y: &f64| whole(*y).and_then(|index| names.get(index).cloned()).unwrap_or_default();
        let step = |x: &f64| whole(*x).map(|step| step.to_string()).unwrap_or_default();
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .x_desc(if first_reading.is_some() {
                "step; commands are above the line, and readings below"
            } else if *are_shared {
                "step; in each row, commands are above and blue, and readings below and orange"
            } else {
                "step"
            })
            .y_labels(names.len().min(24.max(names.len() / 4)) + 1)
            .label_style((FONT, 14));
        mesh.x_label_formatter(&step).y_label_formatter(&name).draw()?;
        for (is_reading, colour) in [(false, COLOURS[0]), (true, COLOURS[1])] {
            let cells = (0..).zip(steps).flat_map(|(step, on)| {
                let on = on.iter().filter(move |&&channel| lanes[channel].is_reading == is_reading);
                on.map(move |&channel| (f64::from(step), rows.band(channel)))
            });
            chart.draw_series(cells.map(|(x, (top, bottom))| {
                Rectangle::new([(x - 0.44, top), (x + 0.44, bottom)], colour.filled())
            }))?;
        }
        if let Some(border) = first_reading {
            let y = border as f64 - 0.5;
            chart
                .draw_series(LineSeries::new([(-0.5, y), (steps.len() as f64 - 0.5, y)], BLACK))?;
        }
        draw_panels(rest, below)
    })
}

fn whole(value: f64) -> Option<usize> {
    ((value - value.round()).abs() < 1e-6 && value > -0.5).then_some(value.round() as usize)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with labels at whole numbers only.
    Whole,
    /// Logarithmic, unless the values lie close together.
    Log,
}

impl Scale {
    fn fitted(self, values: impl Iterator<Item = f64> + Clone) -> Self {
        let is_narrow = values.clone().fold(0.0, f64::max) < 30.0 * values.fold(f64::MAX, f64::min);
        if self == Self::Log && is_narrow { Self::Linear } else { self }
    }

    fn place(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }

    fn label(self, place: f64) -> String {
        let (value, decimals) = if self == Self::Log { (10f64.powf(place), 1) } else { (place, 6) };
        let rounded = format!("{value:.decimals$e}").parse().unwrap_or(value) + 0.0;
        match self {
            Self::Whole => whole(value).map(|value| value.to_string()).unwrap_or_default(),
            _ if value == 0.0 || (1e-3..1e5).contains(&value.abs()) => rounded.to_string(),
            _ => format!("{rounded:e}"),
        }
    }
}

pub struct Panel {
    pub title: String,
    pub x: (String, Scale),
    pub y: (String, Scale),
    /// Named curves. A legend is drawn if there are few.
    pub curves: Vec<(String, Vec<(f64, f64)>)>,
    pub has_markers: bool,
}

/// Line charts, one above the other.
pub fn panels(panels: &[Panel]) -> Result<String> {
    svg(PANEL_HEIGHT * panels.len() as u32, |area| draw_panels(area, panels))
}

fn draw_panels(area: &Area, panels: &[Panel]) -> Result<()> {
    let areas = area.split_evenly((panels.len().max(1), 1));
    areas.iter().zip(panels).try_for_each(|(area, panel)| panel.draw(area))
}

fn extent(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
    let margin = if high - low > 1e-9 * high.abs().max(1e-200) {
        (high - low) * 0.04
    } else {
        high.abs().max(1.0) * 0.1
    };
    low - margin..high + margin
}

impl Panel {
    fn draw(&self, area: &Area) -> Result<()> {
        let given = self.curves.iter().flat_map(|(_, points)| points);
        let x_scale = self.x.1.fitted(given.clone().map(|point| point.0));
        let y_scale = self.y.1.fitted(given.map(|point| point.1));
        let placed = |points: &[(f64, f64)]| -> Vec<(f64, f64)> {
            let points = points.iter().map(|&(x, y)| (x_scale.place(x), y_scale.place(y)));
            points.filter(|(x, y)| x.abs() < 1e300 && y.abs() < 1e300).collect()
        };
        let curves: Vec<_> =
            self.curves.iter().map(|(name, points)| (name, placed(points))).collect();
        let all = || curves.iter().flat_map(|(_, points)| points);
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 18))
            .margin(12)
            .x_label_area_size(42)
            .y_label_area_size(76)
            .build_cartesian_2d(
                extent(all().map(|point| point.0)),
                extent(all().map(|point| point.1)),
            )?;
        let (x_label, y_label) = (|x: &f64| x_scale.label(*x), |y: &f64| y_scale.label(*y));
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style((FONT, 14)).y_labels(7);
        mesh.x_desc(&self.x.0)
            .y_desc(&self.y.0)
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label)
            .draw()?;
        for ((name, points), colour) in curves.iter().zip(COLOURS.into_iter().cycle()) {
            let line = LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2));
            let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2));
            chart
                .draw_series(line.point_size(if self.has_markers { 4 } else { 0 }))?
                .label(*name)
                .legend(key);
        }
        if curves.len() <= COLOURS.len() {
            let mut legend = chart.configure_series_labels();
            legend.position(SeriesLabelPosition::UpperRight).label_font((FONT, 14));
            legend.background_style(WHITE.mix(0.85)).border_style(BLACK.mix(0.3)).draw()?;
        }
        Ok(())
    }
}
