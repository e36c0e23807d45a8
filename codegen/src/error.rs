//! Errors, rendered with the lines of the layout that caused them.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// Why a layout was refused. Its `Display` form names the file and shows the lines at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    message: String,
    line: Option<usize>,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), line: None }
    }

    /// The line at fault, counting from 1, if the error has one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A range of bytes in a layout's text.
pub(crate) type Place = Range<usize>;

/// A complaint about a layout, before it is set against the text.
#[derive(Debug)]
pub(crate) struct Fault {
    title: String,
    place: Place,
    related: Vec<(Place, String)>,
}

impl Fault {
    pub(crate) fn at(place: &Place, title: impl Into<String>) -> Self {
        Self { title: title.into(), place: place.clone(), related: Vec::new() }
    }

    pub(crate) fn and(mut self, place: &Place, label: impl Into<String>) -> Self {
        self.related.push((place.clone(), label.into()));
        self
    }

    pub(crate) fn render(&self, file: &str, text: &str) -> Error {
        let inside = |place: &Place| place.start.min(text.len())..place.end.min(text.len());
        let related = self.related.iter();
        let snippet = Snippet::source(text)
            .path(file)
            .annotation(AnnotationKind::Primary.span(inside(&self.place)))
            .annotations(
                related.map(|(at, label)| AnnotationKind::Context.span(inside(at)).label(label)),
            );
        let report = Level::ERROR.primary_title(&self.title).element(snippet);
        let rendered = Renderer::plain().render(&[report]);
        let before = text.bytes().take(self.place.start);
        Error {
            message: rendered.strip_prefix("error: ").unwrap_or(&rendered).into(),
            line: Some(1 + before.filter(|&byte| byte == b'\n').count()),
        }
    }
}
