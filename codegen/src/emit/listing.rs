//! Lays a plan out as statements, for either language.
//!
//! A step that is used once is written into its user, so that a row reads as one sum. The
//! nesting keeps the plan's order of operations, on which its error bound rests.

use crate::exact::Rational;
use crate::kernel::{Node, Plan, Step};

/// Long sums are cut into statements of this many terms.
const MAX_TERMS: usize = 8;

/// How a language writes each kind of step.
pub(super) trait Syntax {
    type Expression;
    fn input(&self, column: usize) -> Self::Expression;
    fn variable(&self, name: &str) -> Self::Expression;
    fn group(&self, inner: Self::Expression) -> Self::Expression;
    fn join(&self, a: Self::Expression, b: Self::Expression, subtract: bool) -> Self::Expression;
    /// `operand` is an input, a variable or a group.
    fn scale(&self, operand: Self::Expression, by: &Rational) -> Self::Expression;
}

pub(super) struct Statement<E> {
    pub(super) node: Node,
    pub(super) name: String,
    pub(super) value: E,
}

pub(super) struct Listing<'a, S> {
    plan: &'a Plan,
    syntax: &'a S,
    names: Vec<Option<String>>,
}

impl<'a, S: Syntax> Listing<'a, S> {
    pub(super) fn new(plan: &'a Plan, syntax: &'a S) -> Self {
        let uses = plan.uses();
        let (mut names, mut terms, mut temporaries) = (Vec::new(), Vec::new(), 0..);
        for (node, step) in plan.steps.iter().enumerate() {
            let inlined: usize = step.operands().iter().map(|&a| terms[a]).sum();
            let name = match plan.outputs.iter().position(|&output| output == node) {
                _ if matches!(step, Step::Input(_)) || uses[node] == 0 => None,
                Some(row) => Some(format!("b{row}")),
                None if uses[node] > 1 || inlined >= MAX_TERMS => {
                    temporaries.next().map(|n| format!("t{n}"))
                }
                None => None,
            };
            terms.push(if name.is_some() { 1 } else { inlined.max(1) });
            names.push(name);
        }
        Self { plan, syntax, names }
    }

    pub(super) fn statements(&self) -> impl Iterator<Item = Statement<S::Expression>> {
        let named =
            self.names.iter().enumerate().filter_map(|(node, name)| Some((node, name.clone()?)));
        named.map(|(node, name)| Statement { node, name, value: self.expand(node) })
    }

    pub(super) fn value(&self, node: Node) -> S::Expression {
        self.names[node]
            .as_ref()
            .map_or_else(|| self.expand(node), |name| self.syntax.variable(name))
    }

    /// The sum of `nodes`, of which there is at least one.
    pub(super) fn total(&self, nodes: &[Node]) -> S::Expression {
        let values = nodes.iter().map(|&node| self.value(node));
        values.reduce(|a, b| self.syntax.join(a, b, false)).expect("a table has a column")
    }

    fn expand(&self, node: Node) -> S::Expression {
        match &self.plan.steps[node] {
            Step::Input(column) => self.syntax.input(*column),
            Step::Add(a, b) => self.syntax.join(self.value(*a), self.term(*b), false),
            Step::Subtract(a, b) => self.syntax.join(self.value(*a), self.term(*b), true),
            Step::Scale(a, by) => self.syntax.scale(self.term(*a), by),
        }
    }

    fn term(&self, node: Node) -> S::Expression {
        let is_sum = self.names[node].is_none() && self.plan.steps[node].operands().len() == 2;
        if is_sum { self.syntax.group(self.value(node)) } else { self.value(node) }
    }
}
