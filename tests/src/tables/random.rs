//! Seeded random layouts.

use fastrand::Rng;
use num_rational::BigRational;
use splinestitch_codegen::{Layout, Table};

use super::whole;

pub(super) struct Objective {
    pub(super) derivative: usize,
    pub(super) of_error: bool,
    pub(super) weight: BigRational,
    pub(super) over: [BigRational; 2],
}

pub(super) struct Random {
    pub(super) degree: usize,
    pub(super) spans: Vec<usize>,
    pub(super) joint: &'static str,
    pub(super) chain_rule: bool,
    pub(super) conditions: Vec<(usize, BigRational)>,
    pub(super) objectives: Vec<Objective>,
    pub(super) table: Table,
}

/// Layouts named `random0`, `random1`, … that go through every degree. Every third is symmetric.
pub(super) fn layouts(seed: u64, count: usize) -> Vec<Random> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|index| (0..100).find_map(|_| attempt(&mut rng, index)).unwrap()).collect()
}

fn attempt(rng: &mut Rng, index: usize) -> Option<Random> {
    let (degree, symmetric) = (1 + index % 7, index.is_multiple_of(3));
    let mut spans: Vec<usize> = (0..rng.usize(1..=3)).map(|_| rng.usize(1..=3)).collect();
    if symmetric {
        spans[0] = *spans.last().unwrap();
    }
    let total = spans.iter().sum::<usize>() as i64;
    let place = |rng: &mut Rng| {
        let parts = rng.i64(1..=3);
        whole(rng.i64(0..=total * parts)) / whole(parts)
    };
    let mut conditions: Vec<_> =
        (0..rng.usize(0..=degree + 1)).map(|_| (rng.usize(0..=degree), place(rng))).collect();
    let mut over = [place(rng), place(rng)];
    over.sort();
    if symmetric {
        conditions
            .extend(conditions.clone().into_iter().map(|(order, s)| (order, whole(total) - s)));
        over[1] = whole(total) - &over[0];
    }
    let objectives = vec![
        Objective {
            derivative: 0,
            of_error: true,
            weight: whole(1),
            over: [whole(0), whole(total)],
        },
        Objective {
            derivative: rng.usize(1..=degree),
            of_error: rng.bool(),
            weight: whole(rng.i64(1..9)) / whole(7),
            over,
        },
    ];
    let joint = if symmetric { "mean" } else { ["mean", "first", "second"][rng.usize(0..3)] };
    let chain_rule = rng.usize(0..4) > 0;
    let mut text = format!(
        "name = 'random{index}'\ndegree = {degree}\nspans = {spans:?}\njoint = '{joint}'\nchain_rule = {chain_rule}\n"
    );
    for (order, s) in &conditions {
        text += &format!("[[match]]\nderivative = {order}\nat = ['{s}']\n");
    }
    for Objective { derivative, of_error, weight, over: [from, to] } in &objectives {
        let of = if *of_error { "error" } else { "curve" };
        text += &format!(
            "[[minimize]]\nderivative = {derivative}\nof = '{of}'\nweight = '{weight}'\nover = ['{from}', '{to}']\n"
        );
    }
    let table = Layout::parse(&text, "random.toml").and_then(|layout| layout.solve()).ok()?;
    Some(Random { degree, spans, joint, chain_rule, conditions, objectives, table })
}
