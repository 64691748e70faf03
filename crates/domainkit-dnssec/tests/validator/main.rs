//! The validator, driven against zones that are signed and served in memory. No socket is opened.
#![cfg(test)]

mod algorithms;
mod aliases;
mod anchors;
mod cache;
mod decoder;
mod denials;
mod failures;
mod kit;
mod limits;
mod mixed_chains;
mod properties;
mod rfc4035;
mod rfc5155;
mod signatures;
