//! `stitch`, `blend`, `join`, `fit`, `plot` and `list`.

use serde_json::{Value, json};

use super::{Folder, reported};

fn line(from: [i32; 2], to: [i32; 2]) -> Value {
    json!({"degree": 1, "knots": [0, 0, 1, 1], "points": [from, to]})
}

fn curves(curves: &[Value]) -> Folder {
    Folder::new().with("a.json", json!({"curves": curves}).to_string())
}

#[test]
fn every_example_in_the_manual_runs_and_plots() {
    let manual = include_str!("../../../docs/geometry.md");
    let examples: Vec<_> =
        manual.lines().filter_map(|line| line.strip_prefix("splinestitch ")).collect();
    assert!(examples.len() > 8);
    for example in examples {
        let folder = Folder::new();
        let (code, _, report) = folder.run(example);
        assert_eq!(code, 0, "{example}: {report}");
        for plot in
            example.split(' ').filter(|word| word.ends_with(".svg")).map(|name| folder.text(name))
        {
            assert!(
                plot.contains("<polyline") && !plot.contains("NaN") && !plot.contains("inf"),
                "{example}"
            );
        }
    }
}

#[test]
fn two_lines_join_whichever_way_they_run_and_keep_their_far_ends() {
    for reversed in 0..4 {
        let [first, second] =
            [(0, [[0, 0], [6, 0]]), (1, [[6, 0], [9, 3]])].map(|(k, mut ends)| {
                ends.rotate_left(reversed >> k & 1);
                line(ends[0], ends[1])
            });
        let (result, report) = curves(&[first.clone(), second]).json("join a.json");
        assert!(
            reported(&report, "tangent angle", "before") == 45.0
                && reported(&report, "tangent angle", "after") < 1e-9
        );
        let points = result["curves"][0]["points"].as_array().unwrap();
        assert_eq!(
            [&points[0][0], &points[3][0]].map(Value::as_f64),
            [0, 1].map(|end| first["points"][end][0].as_f64())
        );
    }
}

#[test]
fn pieces_meet_at_their_evaluated_ends_and_close_knots_stay_distinct() {
    // Unclamped, from x = 1 to 2, though its control points run from 0 to 3.
    let unclamped = json!({"degree": 3, "knots": [0, 1, 2, 3, 4, 5, 6, 7], "points": [[0, 0], [1, 0], [2, 0], [3, 0]]});
    let close = json!({"degree": 1, "knots": [1000, 1000, 1000.00002, 1001, 1001], "points": [[5, 4], [5, 0], [2, 0]]});
    let folder = curves(&[unclamped, close]);
    let (result, report) = folder.json("stitch a.json --tolerance 0.01");
    assert!(
        reported(&report, "gap", "before") < 1e-12
            && reported(&report, "deviation", "after") <= 0.01
    );
    let points = result["curves"][0]["points"].as_array().unwrap();
    assert_eq!(
        [&points[0], points.last().unwrap()],
        [&json!([1.0, 0.0, 0.0]), &json!([5.0, 4.0, 0.0])]
    );
    let knots = folder.json("join a.json").0["curves"][1]["knots"].clone();
    assert!((knots[2].as_f64().unwrap() - 1000.00002).abs() < 1e-11);
}

#[test]
fn surfaces_are_taken_in_any_of_their_eight_orientations() {
    let sample: Value = Folder::new().text("patches.json").parse().unwrap();
    let mut surface = sample["surfaces"][1].clone();
    surface["weights"] = json!([1.1, 1.0, 1.0, 0.9, 1.0].map(|weight| [weight, weight, 1.0]));
    for turn in 0..8 {
        for key in ["points", "weights"] {
            let mut net: Vec<Vec<Value>> = serde_json::from_value(surface[key].take()).unwrap();
            match turn % 2 {
                0 => net.reverse(),
                _ => {
                    net = (0..net[0].len())
                        .map(|j| net.iter().map(|row| row[j].clone()).collect())
                        .collect()
                }
            }
            surface[key] = json!(net);
        }
        for key in ["degree", "knots"].into_iter().filter(|_| turn % 2 == 1) {
            surface[key].as_array_mut().unwrap().reverse();
        }
        let folder = Folder::new()
            .with("a.json", json!({"surfaces": [sample["surfaces"][0], surface]}).to_string());
        for (command, angle) in [("join", 1e-9), ("join --refine", 1e-9), ("blend", 0.01)] {
            let report = folder.json(&format!("{command} a.json")).1;
            assert!(
                reported(&report, "gap", "before") < 0.5
                    && reported(&report, "gap", "after") < 1e-3,
                "{report}"
            );
            assert!(reported(&report, "normal angle", "after") < angle, "{report}");
        }
    }
}

#[test]
fn a_layout_gives_its_table_and_a_tolerance_checks_it() {
    let folder = curves(&[line([0, 0], [8, 0]), line([8, 0], [16, 0])]);
    let result = folder.json("stitch a.json --layout merge8").0;
    for (i, point) in (0..12).zip(result["curves"][0]["points"].as_array().unwrap()) {
        assert!((point[0].as_f64().unwrap() - f64::from(2 * i - 3)).abs() < 1e-11);
    }
    folder
        .fails("stitch a.json --layout merge4-printed --tolerance 0.01", "more than the tolerance");
    folder.fails("stitch curves.json --layout merge8", "takes 2 pieces, not 3");
}

#[test]
fn degenerate_and_mismatched_input_is_refused() {
    let folder =
        curves(&[line([0, 0], [4, 0]), line([4, 0], [4, 0])]).with("twice.csv", "0,0\n1,1\n1,1");
    for command in ["stitch", "blend", "join"] {
        folder.fails(
            &format!("{command} a.json -o out.step"),
            "a.json curve 1 and a.json curve 2: the geometry is degenerate",
        );
        folder.fails(&format!("{command} curves.json patches.json"), "not of one kind");
    }
    folder.fails("blend curves.json", "two pieces, not 3");
    folder.fails("join patches.step --pick #9999", "no such piece");
    folder.fails("fit twice.csv", "twice.csv:3: this point repeats");
    folder
        .fails("fit semicircle.csv --lengths 2,1", "semicircle.csv:4: a length of 1 is impossible");
    folder.fails("fit hill.xyz --grid 4x4", "30 points are no grid");
}
