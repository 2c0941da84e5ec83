include!("itself.rs");
