//! The firmware benchmark's operations, timed on the host. `PROGRAM` names the stream's G-code.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use splinestitch::stream::Stitcher;
use splinestitch_scenario::operations::{Bench, OPERATIONS};
use splinestitch_scenario::{controller, program};

fn main() -> anyhow::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let mut bench = Bench::new()?;
    for operation in OPERATIONS {
        criterion.bench_function(operation.name, |timer| {
            timer.iter(|| (operation.run)(black_box(&mut bench)))
        });
    }

    let records = program::read(&std::env::var("PROGRAM").unwrap_or(program::TOOLPATH.into()))?;
    let moves: Vec<_> = records.iter().map(|record| record.to_move()).collect::<Result<_, _>>()?;
    let mut stitcher = Stitcher::<f32, 3>::new(controller::TOLERANCE);
    let mut group = criterion.benchmark_group("stream");
    group.throughput(Throughput::Elements(moves.iter().flatten().count() as u64));
    group.bench_function("stitcher", |timer| {
        timer.iter(|| {
            for next in &moves {
                match *next {
                    Some((next, tag)) => {
                        stitcher.push(next, tag).expect("an empty stitcher has room")
                    }
                    None => stitcher.flush(),
                }
                black_box(stitcher.spans().map(black_box).count());
            }
        });
    });
    group.bench_function("stitcher-and-sampler", |timer| {
        timer.iter(|| controller::run(&mut stitcher, &records))
    });
    group.finish();
    criterion.final_summary();
    Ok(())
}
