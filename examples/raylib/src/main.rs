//! A Mac game library, called from Linux. `scripts/test-platforms vendor` fetches it and runs this.

#[cfg(all(target_os = "linux", target_arch = "aarch64"))]
mod game;
#[cfg(all(target_os = "linux", target_arch = "aarch64"))]
mod imports;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    cfg_select! {
        all(target_os = "linux", target_arch = "aarch64") => {
            game::shoot(&std::env::args().nth(1).ok_or("usage: raylib MACOS_LIBRARY")?)
        }
        _ => { Err("this example needs AArch64 Linux".into()) }
    }
}
