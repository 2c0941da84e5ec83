//! rustdoc shows what the user wrote, and nothing of how abi64 carries it out.

use crate::project::{Project, ROOT, target_folder};
use std::fs;
use std::path::Path;

/// The text of a page, without its tags, spaces and escapes.
fn page(name: &str) -> String {
    let path = target_folder().join(env!("TARGET")).join("doc/documented0/ffi").join(name);
    let html = fs::read_to_string(path).unwrap();
    let text: String =
        html.split('<').map(|part| part.split_once('>').map_or("", |(_, text)| text)).collect();
    let text = text
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&amp;", "&")
        .replace("&quot;", "\"");
    text.split_whitespace().collect()
}

#[test]
fn pages_show_the_signatures_as_written() {
    let project = Project::new("documented", &[Path::new(ROOT).join("cases/documented.rs")], "lib");
    let output = project.cargo(&["doc", "--no-deps", "--examples"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for (name, signature) in [
        ("fn.print.html", r#"extern"C"fnprint(_:i8,format:*constu8,...)->i32"#),
        ("fn.print.html", "passedasonetuple"),
        ("fn.add.html", r#"extern"C"fnadd(left:i8,right:&u8)->i32"#),
        ("type.Hook.html", r#",unsafeextern"C"fn(&mutu8,f32)->i32>>"#),
        ("struct.add.html", "fnentry()->FnPtr<"),
    ] {
        let page = page(name);
        assert!(page.contains(signature), "{name} lacks {signature}: {page}");
        assert!(!page.contains("Adapted") && !page.contains("abi64_"), "{name}: {page}");
    }
}
