//! Reads a PE library.

use object::pe::{IMAGE_REL_BASED_DIR64, ImageNtHeaders64};
use object::read::pe::{self, PeFile64};
use object::{LittleEndian, Object};

use super::{Blueprint, Error, Import};

pub(crate) fn read(data: &[u8]) -> Result<Blueprint<'_>, Error> {
    let file = PeFile64::parse(data)?;
    let mut blueprint = Blueprint::of_segments(&file, file.relative_address_base())?;

    let blocks = file.data_directories().relocation_blocks(data, &file.section_table())?;
    for block in blocks.into_iter().flatten() {
        for relocation in block? {
            if relocation.typ != IMAGE_REL_BASED_DIR64 {
                return Err(format!("unsupported relocation {:?}", relocation.typ).into());
            }
            blueprint.rebases.push(relocation.virtual_address.into());
        }
    }
    if let Some(table) = file.import_table()? {
        read_imports(&table, &mut blueprint.imports)?;
    }
    if let Some(table) = file.export_table()? {
        for (name, index) in table.name_iter() {
            let name = str::from_utf8(table.name_from_pointer(name)?)?.to_owned();
            blueprint.symbols.insert(name, table.address_by_index(index)?.into());
        }
    }
    Ok(blueprint)
}

fn read_imports(table: &pe::ImportTable<'_>, imports: &mut Vec<Import>) -> Result<(), Error> {
    for library in table.descriptors()? {
        // In the file, the table of addresses still holds the names.
        let addresses = library?.first_thunk.get(LittleEndian);
        let mut thunks = table.thunks(addresses)?;
        let mut offset = addresses.into();
        while let Some(thunk) = thunks.next::<ImageNtHeaders64>()? {
            let name = match table.import::<ImageNtHeaders64>(thunk)? {
                pe::Import::Name(_, name) => str::from_utf8(name)?.to_owned(),
                pe::Import::Ordinal(ordinal) => format!("#{ordinal}"),
            };
            imports.push(Import { offset, name, addend: 0 });
            offset += 8;
        }
    }
    Ok(())
}
