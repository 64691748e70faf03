//! The store through its public API. The tests on PostgreSQL are ignored unless asked for, and need
//! a server: `.ci/with-postgres cargo test -p domainkit-store --all-features -- --include-ignored`.
#![cfg(test)]
#![cfg(feature = "sqlite")]

/// Makes a test on each database of each function that takes a `World`.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test]
            async fn $test() {
                super::$test(crate::world::World::sqlite().await).await;
            }
        )*}

        #[cfg(feature = "postgres")]
        mod postgres {$(
            #[tokio::test]
            #[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
            async fn $test() {
                super::$test(crate::world::World::postgres().await).await;
            }
        )*}
    };
}

mod adoption;
mod canary;
mod claims;
mod clocks;
mod deployment;
mod faults;
mod holding;
#[cfg(feature = "postgres")]
mod lost_commit;
mod opening;
mod operations;
mod outbox;
mod proving_once;
mod upgrade;
mod worker;
mod world;
mod year;
