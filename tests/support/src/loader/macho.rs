//! Reads a Mach-O dylib or bundle that has dyld's opcode fixups (`LC_DYLD_INFO`).

use object::read::macho::{FatArch, MachOFatFile32, MachOFile64};
use object::{Architecture, Endianness, Object, ObjectSymbol};

use super::{Blueprint, Error, Import};

const POINTER_SIZE: u8 = 8;

pub(crate) fn read(file: &[u8]) -> Result<Blueprint<'_>, Error> {
    let data = arm64_slice(file)?;
    let file = MachOFile64::<Endianness>::parse(data)?;
    let endian = file.endian();
    // A library is linked at address 0.
    let mut blueprint = Blueprint::of_segments(&file, 0)?;
    let starts: Vec<_> = blueprint.segments.iter().map(|s| s.offset as u64).collect();
    let offset_of = |segment: u8, offset: u64| starts[usize::from(segment)] + offset;

    let mut commands = file.macho_load_commands()?;
    let fixups = loop {
        let command = commands.next()?.ok_or("chained fixups are not supported")?;
        if let Some(fixups) = command.dyld_info()? {
            break fixups;
        }
    };
    for rebase in fixups.rebases(endian, data, POINTER_SIZE)? {
        let rebase = rebase?;
        blueprint.rebases.push(offset_of(rebase.segment_index, rebase.segment_offset));
    }
    let lazy = fixups.lazy_binds(endian, data, POINTER_SIZE)?;
    for bind in fixups.binds(endian, data, POINTER_SIZE)?.chain(lazy) {
        let bind = bind?;
        blueprint.imports.push(Import {
            offset: offset_of(bind.segment_index, bind.segment_offset),
            name: c_name(str::from_utf8(bind.symbol)?),
            addend: bind.addend,
        });
    }
    for symbol in file.symbols().filter(|s| s.is_definition() && s.is_global()) {
        blueprint.symbols.insert(c_name(symbol.name()?), symbol.address());
    }
    Ok(blueprint)
}

/// The arm64 part of a fat file, or the whole of a thin one.
fn arm64_slice(file: &[u8]) -> Result<&[u8], Error> {
    let Ok(fat) = MachOFatFile32::parse(file) else {
        return Ok(file);
    };
    let arm64 = fat.arches().iter().find(|arch| arch.architecture() == Architecture::Aarch64);
    Ok(arm64.ok_or("the fat file has no arm64 part")?.data(file)?)
}

fn c_name(symbol: &str) -> String {
    symbol.strip_prefix('_').unwrap_or(symbol).to_owned()
}
