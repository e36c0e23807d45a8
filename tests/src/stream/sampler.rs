//! Steps by distance, against arc length found by Simpson's rule.

use splinestitch::Error;
use splinestitch::stream::{Sample, Sampler, Span};

use super::{flat, smooth};
use crate::oracle::{Exact, Number};
use crate::support::{assert_near, distance, steps};

fn sample<T: Number>(spans: &[Span<T, 3>], step: f64) -> Vec<Sample<T, 3>> {
    let (mut sampler, mut samples) = (Sampler::new(), Vec::new());
    for &span in spans {
        sampler.push(span).unwrap();
        samples.extend(std::iter::from_fn(|| sampler.step(T::nearest(step)).unwrap()));
    }
    samples
}

#[test]
fn each_step_is_within_a_thousandth_even_round_a_hairpin() {
    let spans = smooth::<f64>(
        &flat(&[[0.0, 0.0], [1.0, 0.0], [1.2, 0.5], [0.0, 0.6], [1.0, 0.55], [1.1, 0.7]]),
        0.05,
        1,
    );
    // A fine table of arc length against position, to look each sample up in.
    let (mut table, mut total) = (Vec::new(), 0.0);
    for span in spans.iter().map(Exact::of) {
        for t in steps(0.0, 1.0, 20_000).skip(1) {
            total += span.length(t - 5e-5, t, 1);
            table.push((total, span.at(t, 0)));
        }
    }
    for step in [0.002, 0.03, 0.7] {
        let samples = sample(&spans, step);
        let (last, samples) = samples.split_last().unwrap();
        assert!(last.ends_run && last.point == [1.1, 0.7, 0.0]);
        assert_near(samples.len() as f64 * step + last.distance, total, 1e-5);
        let mut before = 0.0;
        for sample in samples {
            let near = |s: f64| table.partition_point(|row| row.0 < before + s * step);
            let rows = table[near(0.9)..near(1.1)].iter();
            let (s, point) = rows
                .min_by(|a, b| distance(a.1, sample.point).total_cmp(&distance(b.1, sample.point)))
                .unwrap();
            let s =
                s + (0..3).map(|i| (sample.point[i] - point[i]) * sample.tangent[i]).sum::<f64>();
            assert_near((s - before) / step, 1.0, 1e-3);
            before = s;
        }
    }
}

#[test]
fn steps_near_the_resolution_of_f32_do_not_drift() {
    let samples = sample(&smooth::<f32>(&flat(&[[0.0, 0.0], [400.0, 0.0]]), 0.01, 1), 0.001);
    assert_near(samples.len() as f64, 400_000.0, 2.0);
    assert_near(samples[299_999].point[0].into(), 300.0, 1e-3);
}

#[test]
fn bad_steps_and_early_spans_are_refused() {
    let spans = smooth::<f32>(&flat(&[[0.0, 0.0], [2.0, 0.0], [1.0, 0.0]]), 0.01, 2);
    let mut sampler = Sampler::new();
    assert_eq!(sampler.step(1.0), Ok(None));
    sampler.push(spans[0]).unwrap();
    assert_eq!(
        sampler.push(spans[1]).map_err(|it| (it.error, it.item)),
        Err((Error::Full, spans[1]))
    );
    assert_eq!(
        [f32::NAN, -1.0].map(|step| sampler.step(step)),
        [Err(Error::NotFinite), Err(Error::OutOfRange)]
    );
    assert_eq!(sampler.step(0.0).unwrap().unwrap().point, [0.0; 3]);
    let ends: Vec<_> = sample(&spans, 1e30).iter().map(|sample| sample.point[0]).collect();
    assert_eq!(ends, [2.0, 1.0]);
}
