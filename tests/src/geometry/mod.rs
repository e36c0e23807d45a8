//! Evaluation against closed forms.

mod multi_patch;
mod uniform;
