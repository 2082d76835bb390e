// Declares the libarchive functions that heapgrade uses. The library is loaded when one is first called.
#pragma once

#include <archive.h>
#include <archive_entry.h>

#include "grader/base/late_library.hpp"

namespace heapgrade {

constexpr const char* kLibarchive = "libarchive.so.13";

HEAPGRADE_LATE(kLibarchive, archive_entry_filetype);
HEAPGRADE_LATE(kLibarchive, archive_entry_free);
HEAPGRADE_LATE(kLibarchive, archive_entry_hardlink);
HEAPGRADE_LATE(kLibarchive, archive_entry_is_encrypted);
HEAPGRADE_LATE(kLibarchive, archive_entry_new);
HEAPGRADE_LATE(kLibarchive, archive_entry_pathname);
HEAPGRADE_LATE(kLibarchive, archive_entry_set_mode);
HEAPGRADE_LATE(kLibarchive, archive_entry_set_mtime);
HEAPGRADE_LATE(kLibarchive, archive_entry_set_pathname);
HEAPGRADE_LATE(kLibarchive, archive_entry_set_size);
HEAPGRADE_LATE(kLibarchive, archive_entry_size);
HEAPGRADE_LATE(kLibarchive, archive_entry_symlink);
HEAPGRADE_LATE(kLibarchive, archive_error_string);
HEAPGRADE_LATE(kLibarchive, archive_filter_bytes);
HEAPGRADE_LATE(kLibarchive, archive_format);
HEAPGRADE_LATE(kLibarchive, archive_read_append_filter);
HEAPGRADE_LATE(kLibarchive, archive_read_data);
HEAPGRADE_LATE(kLibarchive, archive_read_free);
HEAPGRADE_LATE(kLibarchive, archive_read_new);
HEAPGRADE_LATE(kLibarchive, archive_read_next_header);
HEAPGRADE_LATE(kLibarchive, archive_read_open_memory);
HEAPGRADE_LATE(kLibarchive, archive_read_support_format_raw);
HEAPGRADE_LATE(kLibarchive, archive_read_support_format_tar);
HEAPGRADE_LATE(kLibarchive, archive_read_support_format_zip_seekable);
HEAPGRADE_LATE(kLibarchive, archive_write_close);
HEAPGRADE_LATE(kLibarchive, archive_write_data);
HEAPGRADE_LATE(kLibarchive, archive_write_free);
HEAPGRADE_LATE(kLibarchive, archive_write_header);
HEAPGRADE_LATE(kLibarchive, archive_write_new);
HEAPGRADE_LATE(kLibarchive, archive_write_open);
HEAPGRADE_LATE(kLibarchive, archive_write_set_bytes_in_last_block);
HEAPGRADE_LATE(kLibarchive, archive_write_set_format_pax_restricted);
HEAPGRADE_LATE(kLibarchive, archive_write_set_format_zip);

}  // namespace heapgrade
