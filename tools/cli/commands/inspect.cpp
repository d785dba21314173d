#include <algorithm>
#include <sstream>

#include <fmt/core.h>

#include <splinecast/converters/report.hpp>
#include <splinecast/mesh/repair.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/network_shape.hpp>

#include "inputs.hpp"
#include "placement.hpp"
#include "summary.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

void print_box(const Box& box, Console& console) {
  if (box.empty()) return;
  for (std::size_t i = 0; i < 3; ++i) {
    console.result(fmt::format("  {}", "xyz"[i]),
                   fmt::format("{:.12g} to {:.12g}", box.min[i], box.max[i]));
  }
}

void print_mesh(const Polygons& polygons, Console& console) {
  const RepairedMesh repaired = repair(polygons, 0, console.progress());
  const auto [pieces, closed, borders, genus] = repaired.topology;
  console.result("Faces", describe(polygons));
  if (repaired.repairs != Repairs{}) console.result("Note", describe(repaired.repairs));
  console.result("Topology",
                 fmt::format("{}, {} ({} closed), {}, genus {}",
                             counted(repaired.mesh.triangles.size(), "triangle"),
                             counted(pieces, "piece"), closed, counted(borders, "border"), genus));
}

void print_scan(const Scan& scan, Console& console) {
  console.result("Format", scan.format);
  console.result("Units", describe_units(scan));
  for (const std::string& note : scan.notes) console.result("Note", note);
  if (scan.polygons) print_mesh(*scan.polygons, console);
  for (const Samples& patch : scan.patches) {
    console.result("Points", describe(patch) + (patch.lattice ? ", a height field" : ""));
    print_box(reported_bounds(patch), console);
  }
  if (scan.file_bounds) {
    console.result("Bounds", "in the file's own numbers");
    print_box(*scan.file_bounds, console);
  }
}

void print_curve_measures(const Spline& curve, std::string_view unit, Console& console) {
  console.result("  length", fmt::format("{:.9g} {}", length(curve), unit));
  console.result("  strain", fmt::format("{:.6g} 1/{}", strain_energy(curve), unit));
  const std::optional<Region> inside = region(curve);
  if (!inside) return;
  const auto& [area, center, normal, m] = *inside;
  console.result("  area", fmt::format("{:.9g} {}^2", area, unit));
  console.result("  centroid", fmt::format("{:.9g}, {:.9g}, {:.9g}", center.x, center.y, center.z));
  std::string moments = fmt::format("Ixx {:.6g}, Iyy {:.6g}, Izz {:.6g}, Ixy {:.6g}",
                                    m[1].y + m[2].z, m[0].x + m[2].z, m[0].x + m[1].y, m[0].y);
  if (m[2].z > 0) moments += fmt::format(", Ixz {:.6g}, Iyz {:.6g}", m[0].z, m[1].z);
  console.result("  moments", fmt::format("{} {}^4, about the centroid", moments, unit));
}

void print_model(const Model& model, Console& console) {
  const std::string_view unit = symbol(model.units);
  if (!model.name.empty()) console.result("Name", model.name);
  console.result("Units", unit);
  if (!model.networks.empty()) console.result("Network", describe_networks(model));
  const std::vector<const Network*> network_of = networks_of_items(model);
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    if (network_of[i] != nullptr) continue;
    const Item& item = model.items[i];
    const Spline& spline = item.spline;
    console.result("Spline", (item.name.empty() ? "" : item.name + ": ") + describe(item));
    if (spline.dimension() == 1) print_curve_measures(spline, unit, console);
    if (spline.dimension() == 2 && item.trim.empty()) {
      console.result("  area", fmt::format("{:.9g} {}^2", surface_area(spline), unit));
    }
    if (spline.band) {
      const auto [least, most] = std::ranges::minmax(spline.band->radii);
      console.result("  radii", fmt::format("{:.3g} to {:.3g} {}", least, most, unit));
    }
  }
  console.result("Bounds", "of the poles of " + counted(model.items.size(), "spline"));
  print_box(bounds(model), console);
}

Status run_inspect(const Arguments& arguments, Console& console) {
  check_input_options(arguments);
  const std::string& path = arguments.operands()[0];
  const bool json = arguments.has("json");
  std::ostringstream text;
  if (holds_geometry(path)) {
    const Model model = input_model(path, arguments.unit("units"), console);
    json ? write_json_description(text, model, console.warnings()) : print_model(model, console);
  } else {
    const Scan scan = input_scan(path, arguments, console);
    json ? write_json_description(text, scan) : print_scan(scan, console);
  }
  console.print(text.str());
  return Status::done;
}

}  // namespace

Command inspect_command() {
  return {.name = "inspect",
          .summary = "What a scan or a model holds",
          .operands = {"FILE"},
          .usage = "",
          .description =
              "For a scan: its structure, units, missing points and bounds, as fit would read "
              "them. For a mesh also its triangles, pieces, borders and genus, after repair. "
              "For a model: each spline's degree and poles, an untrimmed surface's area, a "
              "curve's length and strain energy, and a closed plane curve's area, centroid and "
              "second moments.",
          .groups = {{"Output", {{"json", "", "Print JSON."}}}, input_options()},
          .examples = {{"How a scan will be read", "inspect scan.xyz"},
                       {"The splines of a CAD file, for a script", "inspect part.step --json"}},
          .run = run_inspect};
}

}  // namespace splinecast::cli
