#pragma once

#include "scan/job.hpp"

// Files that people bring and splinecast does not read. Each call fails with the file's kind and
// what to do with it, or returns if it does not know the file.
namespace splinecast::reading {

void refuse_by_signature(Job& job);

/// For a file that no reader has recognised by its content.
void refuse_by_extension(const Job& job);

/// The same for the extension of a format that splinecast does read.
void refuse_misnamed(const Job& job);

}  // namespace splinecast::reading
