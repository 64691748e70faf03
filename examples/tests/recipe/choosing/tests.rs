//! The guide's choice of forms.

use domainkit::Verdict;

use super::*;
use crate::site::{Published, Site};

#[tokio::test]
async fn the_record_and_the_tag_count_and_the_usual_file_does_not() {
    for (published, expected) in [
        (Published::USUAL_RECORD, Verdict::Verified),
        (Published::TAG, Verdict::Verified),
        (Published::USUAL_FILE, Verdict::NotVerified),
    ] {
        let verdict = Site::verdict_with(&provider().unwrap(), published).await;
        assert_eq!(verdict, expected, "{published:?}");
    }
}
