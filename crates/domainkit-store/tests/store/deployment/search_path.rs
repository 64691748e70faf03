use super::add;
use crate::world::World;

const MISPLACED: &str = "SELECT count(*) FROM pg_tables
    WHERE tablename LIKE 'domainkit%' AND schemaname = current_user";

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_new_schema_ahead_on_the_path_gets_no_second_store() {
    let world = World::postgres().await;
    let id = add(&world, &world.open().await, "shop.example").await.unwrap().id();
    world.sql("CREATE SCHEMA AUTHORIZATION CURRENT_USER").await;
    assert!(world.open().await.get(id).await.unwrap().is_some());
    assert_eq!(world.number(MISPLACED).await, 0);
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_migration_puts_its_tables_beside_the_others() {
    let world = World::postgres().await;
    let set_up = r#"CREATE SCHEMA AUTHORIZATION CURRENT_USER; CREATE SCHEMA "Odd,Name";
        CREATE TABLE "Odd,Name".domainkit_migrations (version BIGINT PRIMARY KEY)"#;
    world.sql(set_up).await;
    let url = format!(r#"{}?options[search_path]="$user","Odd,Name""#, world.url);
    let store = domainkit_store::Store::open(&url, world.client.clone()).await.unwrap();
    add(&world, &store, "shop.example").await.unwrap();
    assert_eq!(world.number(r#"SELECT count(*) FROM "Odd,Name".domainkit_claims"#).await, 1);
    assert_eq!(world.number(MISPLACED).await, 0);
}
