//! The pages and the copies that are run have the same snippets.

use std::fs;
use std::path::{Path, PathBuf};

use crate::SNIPPETS;

/// A fence with any other label is taken for Rust. Rustdoc takes one without a label so too.
const OTHER_LANGUAGES: [&str; 5] = ["json", "sh", "sql", "text", "toml"];

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let is_markdown = |path: &PathBuf| path.extension().is_some_and(|found| found == "md");
    docs.filter(is_markdown).chain([root.join("README.md")]).collect()
}

fn rust_snippets(markdown: &str) -> Vec<String> {
    let (mut snippets, mut lines) = (Vec::new(), markdown.lines());
    while let Some(line) = lines.next() {
        let label = line.trim_start().trim_start_matches(['`', '~']);
        let fence = line.trim_start().strip_suffix(label).unwrap();
        if fence.len() < "```".len() {
            continue;
        }
        let body = lines.by_ref().take_while(|line| line.trim() != fence);
        let body = body.flat_map(|line| [line, "\n"]).collect();
        if !OTHER_LANGUAGES.contains(&label.trim()) {
            snippets.push(body);
        }
    }
    snippets
}

#[test]
fn every_snippet_is_run_and_every_copy_is_on_a_page() {
    let mut copies: Vec<_> = SNIPPETS.iter().map(|copy| copy.replace('\r', "")).collect();
    for page in pages() {
        for snippet in rust_snippets(&fs::read_to_string(&page).unwrap()) {
            let Some(index) = copies.iter().position(|copy| *copy == snippet) else {
                panic!("no snippet.rs in tests/recipe has this, of {}:\n{snippet}", page.display());
            };
            copies.swap_remove(index);
        }
    }
    assert!(copies.is_empty(), "no page has these:\n{}", copies.join("\n"));
}

#[test]
fn rust_is_found_in_any_kind_of_fence() {
    for fenced in ["```rust\nx\n```", "```\nx\n```", "~~~rust,no_run\nx\n~~~", " ````rs\nx\n ````"]
    {
        assert_eq!(rust_snippets(&format!("`a`\n```sh\nls\n```\n{fenced}\nb")), ["x\n"]);
    }
}
