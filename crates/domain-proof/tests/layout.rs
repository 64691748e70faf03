//! The folders of `src` depend one way, so that a reader can follow a check from the bottom up.
#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&str; 8] =
    ["value", "report", "method", "challenge", "look", "check", "recheck", "stored"];

/// The paths in a module's code that could lead to a higher layer. A path through the crate's root
/// is among them, since that would hide where it leads.
fn paths_that_go_up(module: &[&str], source: &str) -> Vec<String> {
    let own = LAYERS.iter().position(|&layer| layer == module[0]).expect("it is in a layer");
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words =
        code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
    let goes_up = |path: &&str| match path.strip_prefix("crate::") {
        Some(rest) => !LAYERS[..=own].contains(&rest.split("::").next().unwrap()),
        None => path.split("::").filter(|&part| part == "super").count() >= module.len(),
    };
    words.filter(goes_up).map(Into::into).collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

#[test]
fn no_import_goes_up_the_layout() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in files_in(&src).into_iter().filter(|file| *file != src.join("lib.rs")) {
        let module = file.strip_prefix(&src).unwrap().with_extension("");
        let module: Vec<_> = module.iter().map(|part| part.to_str().unwrap()).collect();
        let found = paths_that_go_up(&module, &fs::read_to_string(&file).unwrap());
        assert!(found.is_empty(), "{} uses {found:?}", file.display());
    }
}

#[test]
fn each_way_of_going_up_is_seen() {
    for (line, goes_up) in [
        ("use crate::value::Token;", false),
        ("use crate::look::{Step, Trail};", false),
        ("use super::Trail;", false),
        ("/// See [`Check`](crate::Check).", false),
        ("use crate::check::Check;", true),
        ("let check = crate::check::Check::start();", true),
        ("use crate::Check;", true),
        ("use crate::{check::Check, value::Token};", true),
        ("use super::super::check::Check;", true),
    ] {
        assert_eq!(!paths_that_go_up(&["look", "dns"], line).is_empty(), goes_up, "{line}");
    }
}
