#pragma once

#include "scan/job.hpp"

// Each returns false, and leaves the job as it was, if the file is not of its format.
namespace splinecast::reading {

bool read_npy(Job& job);
/// Takes any text.
bool read_delimited(Job& job);

}  // namespace splinecast::reading
