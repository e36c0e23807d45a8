//! Evaluation against closed forms.

mod uniform;
