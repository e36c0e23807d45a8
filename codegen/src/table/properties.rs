//! What a solved table does, checked in exact arithmetic.

use std::fmt;

use super::system::System;
use crate::exact::eliminate::inverse;
use crate::exact::{Matrix, Rational, basis, whole};
use crate::layout::{Columns, Condition};

#[derive(Clone, Debug)]
pub(crate) struct Properties {
    /// The largest row sum of magnitudes: how much the table can amplify an input's error.
    pub(crate) gain: Rational,
    /// The highest degree up to which every polynomial in s comes out unchanged.
    pub(crate) reproduces: Option<usize>,
    /// How the output meets the inputs, at its start and its end.
    pub(crate) ends: [Continuity; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Continuity {
    /// How many derivatives by s agree, counting the position.
    matched: usize,
    /// The position and the tangent's direction agree, though its length may not.
    tangent: bool,
}

impl Properties {
    pub(super) fn of(table: &Matrix, system: &System<'_>) -> Self {
        let ends = [0, system.map.total_spans()].map(|s| continuity(table, system, &whole(s)));
        Self { gain: table.norm(), reproduces: reproduces(table, system), ends }
    }

    pub(crate) fn polynomials(&self) -> String {
        self.reproduces.map_or("none".into(), |degree| format!("up to degree {degree}"))
    }
}

fn reproduces(table: &Matrix, system: &System<'_>) -> Option<usize> {
    // Column k of each matrix here describes the polynomial s^k.
    let back = inverse(&system.basis);
    let segment = |start: usize, width: usize| {
        (&back * &basis::substitution(system.degree, &whole(start), &whole(width))).rows()
    };
    let mut points = segment(0, 1);
    points.extend((1..system.map.total_spans()).filter_map(|span| segment(span, 1).pop()));
    let points = Matrix::new(&points);
    let columns = match system.map.columns {
        Columns::Conditions => &Matrix::new(&system.conditions().left) * &points,
        Columns::Segments => {
            let spans = &system.map.spans;
            let inputs = (0..spans.len()).flat_map(|k| segment(spans[..k].iter().sum(), spans[k]));
            Matrix::new(&inputs.collect::<Vec<_>>())
        }
    };
    let kept = |&k: &usize| table * &columns.columns(k..k + 1) == points.columns(k..k + 1);
    (0..=system.degree).take_while(kept).last()
}

fn continuity(table: &Matrix, system: &System<'_>, at: &Rational) -> Continuity {
    let condition = |derivative| Condition { derivative, at: at.clone(), place: 0..0 };
    let agrees = |order: usize, chain_rule: bool| match system.map.columns {
        Columns::Conditions => {
            system.map.conditions.iter().any(|c| c.derivative == order && c.at == *at)
        }
        Columns::Segments => {
            let rows = system.equalities(&[condition(order)], chain_rule);
            &Matrix::new(&rows.left) * table == Matrix::new(&rows.right)
        }
    };
    let matched = (0..=system.degree).take_while(|&order| agrees(order, true)).count();
    Continuity { matched, tangent: matched == 1 && agrees(1, false) }
}

impl fmt::Display for Continuity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.matched {
            0 => f.write_str("none"),
            1 if self.tangent => f.write_str("G1"),
            matched => write!(f, "C{}", matched - 1),
        }
    }
}
