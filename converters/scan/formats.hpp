#pragma once

#include "scan/job.hpp"

// Each returns false, and leaves the job as it was, if the file is not of its format.
namespace splinecast::reading {

bool read_npy(Job& job);
bool read_las(Job& job);
bool read_ply(Job& job);
bool read_pcd(Job& job);
bool read_x3p(Job& job);
bool read_e57(Job& job);
bool read_sdf(Job& job);
bool read_off(Job& job);
bool read_raster(Job& job);
bool read_binary_stl(Job& job);
bool read_binary_plot3d(Job& job);

bool read_esri_grid(Job& job);
bool read_surfer_grid(Job& job);
bool read_grass_grid(Job& job);
bool read_text_stl(Job& job);
bool read_obj_mesh(Job& job);
bool read_ptx(Job& job);
bool read_text_plot3d(Job& job);
bool read_wing_table(Job& job);
bool read_airfoil(Job& job);
/// Takes any text.
bool read_delimited(Job& job);

}  // namespace splinecast::reading
