//! The plot: the whole path, its sharpest corner, and curvature and deviation along it.

use std::path::Path;

use super::trace::{Corner, Trace};
use crate::drawing::space::{View, difference, distance};
use crate::drawing::svg::{AFTER, BEFORE, Canvas, Frame, MARK, Pen};
use crate::drawing::{figure, strip};

pub(super) fn draw(trace: &Trace, program: &Path) -> String {
    let mut canvas =
        Canvas::new(1200.0, 860.0, &program.file_name().unwrap_or_default().to_string_lossy());
    let Some(corner) = &trace.corner else {
        canvas.text([20.0, 70.0], "The program has no feed motion that can be smoothed.");
        return canvas.finish();
    };
    let points = || trace.overview.iter().map(|point| point.0);
    let frame = Frame { left: 20.0, top: 70.0, width: 700.0, height: 450.0 };
    let view = View::of(points()).fitted(points(), frame);
    canvas.panel(frame, &format!("Smoothed path, {}", view.name), |canvas| {
        for run in trace.overview.split_inclusive(|point| point.1) {
            canvas.line(run.iter().map(|point| view.place(point.0)), Pen::new(AFTER, 0.7));
        }
        canvas.ring(view.place(corner.peak.points[4]), 7.0, MARK);
        canvas.scale_bar(frame, view.scale, "mm");
    });
    draw_corner(&mut canvas, corner, Frame { left: 740.0, width: 440.0, ..frame });

    let frame = Frame { left: 80.0, top: 560.0, width: 1100.0, height: 110.0 };
    let columns =
        |which: usize| trace.columns.iter().map(|column| column[which]).collect::<Vec<_>>();
    let along = (trace.column_width, trace.length);
    strip::logarithmic(&mut canvas, frame, "Curvature, 1/mm", &columns(0), along);
    let title = "Proved bound on the deviation, mm, and the tolerance";
    strip::linear(
        &mut canvas,
        Frame { top: 720.0, ..frame },
        title,
        &columns(1),
        along,
        trace.tolerance,
    );
    canvas.finish()
}

fn draw_corner(canvas: &mut Canvas, corner: &Corner, frame: Frame) {
    let (points, middle) = (corner.peak.points, corner.peak.points[4]);
    let reach = (1.5 * distance(points[0], points[8])).max(6.0 * corner.tolerance);
    let view = View::in_plane(difference(points[8], points[0]), difference(middle, points[0]))
        .centered(middle, reach, frame);
    let title = format!(
        "Sharpest corner, line {}: radius {} mm or more",
        corner.peak.line,
        figure(1.0 / corner.peak.max_curvature)
    );
    canvas.panel(frame, &title, |canvas| {
        for pen in [Pen::new("#e9ecef", 2.0 * corner.tolerance * view.scale), Pen::new(BEFORE, 1.2)]
        {
            corner
                .programmed
                .iter()
                .for_each(|ends| canvas.line(ends.map(|point| view.place(point)), pen));
        }
        for span in &corner.spans {
            canvas.line(span.points.map(|point| view.place(point)), Pen::new(AFTER, 2.0));
            canvas.ring(view.place(span.points[0]), 2.0, AFTER);
        }
        canvas.legend(
            frame,
            &[("programmed, with its tolerance", BEFORE), ("smoothed, with its knots", AFTER)],
        );
        canvas.scale_bar(frame, view.scale, "mm");
    });
}
