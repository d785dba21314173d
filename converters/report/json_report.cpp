#include <splinecast/converters/report.hpp>

#include <algorithm>
#include <ostream>
#include <utility>

#include <nlohmann/json.hpp>

#include <splinecast/converters/network_totals.hpp>
#include <splinecast/mesh/repair.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/side.hpp>
#include <splinecast/text.hpp>

#include "report/residuals.hpp"

namespace splinecast {
namespace {

using ReportJson = nlohmann::ordered_json;

ReportJson json_of(const Point& p) { return {p.x, p.y, p.z}; }

ReportJson json_of(const std::optional<double>& value) {
  return value ? ReportJson(*value) : ReportJson();
}

void add_box(ReportJson& json, const Box& box) {
  json["min"] = json_of(box.min);
  json["max"] = json_of(box.max);
}

ReportJson mesh_json(const Polygons& polygons) {
  const RepairedMesh repaired = repair(polygons);
  const Repairs& repairs = repaired.repairs;
  return {{"faces", polygons.size()},
          {"vertices", repaired.mesh.vertices.size()},
          {"triangles", repaired.mesh.triangles.size()},
          {"pieces", repaired.topology.pieces},
          {"closed_pieces", repaired.topology.closed_pieces},
          {"borders", repaired.topology.borders},
          {"genus", repaired.topology.genus},
          {"repairs",
           {{"welded_vertices", repairs.welded_vertices},
            {"unused_vertices", repairs.unused_vertices},
            {"invalid_faces", repairs.invalid_faces},
            {"degenerate_faces", repairs.degenerate_faces},
            {"duplicate_faces", repairs.duplicate_faces},
            {"flipped_faces", repairs.flipped_faces},
            {"split_edges", repairs.split_edges},
            {"split_vertices", repairs.split_vertices},
            {"cut_edges", repairs.cut_edges}}}};
}

/// Without `repaired`, a mesh has just its count of faces.
ReportJson input_json(const Scan& scan, bool repaired = true) {
  ReportJson patches = ReportJson::array();
  std::size_t points = 0, cells = 0;
  Box box;
  for (const Samples& patch : scan.patches) {
    const std::size_t valid = count_valid(patch);
    patches.push_back({{"kind", name_of(patch.kind)},
                       {"shape", patch.values.shape},
                       {"points", valid},
                       {"missing", patch.size() - valid}});
    points += valid;
    cells += patch.size();
    box.join(reported_bounds(patch));
  }
  ReportJson input = patches.empty() ? ReportJson::object() : patches.front();
  input["points"] = points;
  input["missing"] = cells - points;
  input["units"] = symbol(scan.units.value_or(Unit::mm));
  input["units_assumed"] = !scan.units;
  add_box(input, box);
  if (scan.file_bounds) {
    input["file_min"] = json_of(scan.file_bounds->min);
    input["file_max"] = json_of(scan.file_bounds->max);
  }
  input["format"] = scan.format;
  input["notes"] = scan.notes;
  if (patches.size() > 1) input["patches"] = patches;
  if (scan.form == Form::sections) input["kind"] = "sections";
  if (scan.polygons) {
    input["kind"] = "mesh";
    input["mesh"] =
        repaired ? mesh_json(*scan.polygons) : ReportJson{{"faces", scan.polygons->size()}};
  }
  return input;
}

ReportJson item_json(const Item& item, const PositiveSide& side) {
  const Spline& spline = item.spline;
  std::vector<int> degree;
  std::vector<bool> periodic;
  for (const Axis& axis : spline.axes) {
    degree.push_back(axis.degree);
    periodic.push_back(axis.periodic);
  }
  ReportJson json{{"name", item.name},
                  {"degree", degree},
                  {"shape", spline.shape()},
                  {"periodic", periodic},
                  {"rational", spline.rational()}};
  if (spline.dimension() == 2 && side.sense < 0) json["reversed"] = true;
  if (!item.trim.empty()) json["trim_loops"] = item.trim.size();
  if (spline.band) {
    const auto [least, most] = std::ranges::minmax(spline.band->radii);
    json["band"] = {{"kind", spline.band->kind == BandKind::box ? "box" : "ball"},
                    {"min_radius", least},
                    {"max_radius", most}};
  }
  return json;
}

void add_measures(ReportJson& json, const Item& item) {
  const Spline& spline = item.spline;
  if (spline.dimension() == 2 && item.trim.empty()) json["area"] = surface_area(spline);
  if (spline.dimension() != 1) return;
  json["closed"] = is_closed(spline);
  json["length"] = length(spline);
  json["strain_energy"] = strain_energy(spline);
  if (const std::optional<Region> inside = region(spline)) {
    json["area"] = inside->area;
    json["centroid"] = json_of(inside->centroid);
    json["normal"] = json_of(inside->normal);
    for (const Point& row : inside->moments) json["second_moments"].push_back(json_of(row));
  }
}

/// An entry an item.
ReportJson splines_json(const Model& model) {
  const std::vector<PositiveSide> sides = positive_sides(model);
  ReportJson json = ReportJson::array();
  for (std::size_t i = 0; i < sides.size(); ++i)
    json.push_back(item_json(model.items[i], sides[i]));
  return json;
}

void add_networks(ReportJson& json, const Model& model) {
  if (model.networks.empty()) return;
  const NetworkTotals totals = network_totals(model);
  json["faces"] = totals.faces;
  json["planar_faces"] = totals.planar;
  json["poles"] = totals.poles;
  json["closed_pieces"] = totals.closed;
  json["open_pieces"] = totals.open;
}

void add_outputs(ReportJson& json, const std::vector<std::string>& files,
                 const std::optional<Placement>& placement) {
  json["model_files"] = ReportJson::array();
  for (const std::string& file : files) json["model_files"].push_back(to_utf8(file));
  if (!placement) return;
  json["offset"] = json_of(placement->offset);
  json["scale"] = placement->scale;
  json["output_units"] = symbol(placement->units);
}

/// A line a key, and a line an entry of a list of objects or sentences. The hundreds of splines of
/// a network share one line.
void print_json(std::ostream& out, const ReportJson& json) {
  const auto compact = [](const ReportJson& value) {
    // A message may quote any bytes, and JSON is UTF-8.
    return value.dump(-1, ' ', false, ReportJson::error_handler_t::replace);
  };
  const char* separator = "{\n  ";
  for (const auto& [key, value] : json.items()) {
    out << std::exchange(separator, ",\n  ") << '"' << key << "\": ";
    const bool network = key == "splines" && json.contains("faces");
    if (!value.is_array() || value.empty() || value.front().is_number() || network) {
      out << compact(value);
      continue;
    }
    const char* before = "[\n    ";
    for (const ReportJson& entry : value) out << std::exchange(before, ",\n    ") << compact(entry);
    out << "\n  ]";
  }
  out << "\n}\n";
}

}  // namespace

Box reported_bounds(const Samples& samples) {
  Box box = bounds(samples);
  if (!samples.lattice || box.empty()) return box;
  for (const Point& corner : {samples.point(0), samples.point(samples.size() - 1)}) {
    box.add({corner.x, corner.y, box.min.z});
  }
  return box;
}

void write_json_report(std::ostream& out, const Report& report) {
  const FitResult& result = report.result;

  ReportJson json{{"command", to_utf8(report.command)},
                  {"input", input_json(report.scan, !result.model.networks.empty())}};
  json["input"]["file"] = to_utf8(report.scan_file);
  json["noise_sigma"] = json_of(result.noise_sigma);
  json["spikes"] = result.spike_count();
  add_networks(json, result.model);
  if (result.seam_angle) json["seam_angle"] = {{"max", *result.seam_angle}};
  json["splines"] = splines_json(result.model);
  json["deviation"] = {{"max", result.deviation.max},
                       {"rms", result.deviation.rms},
                       {"points", result.deviation.points}};
  if (result.deviation.within) json["deviation"]["within"] = *result.deviation.within;
  if (const auto& between = result.between) {
    json["deviation"]["between"] = between->max;
    if (!between->fault.empty()) json["deviation"]["fault"] = between->fault;
  }
  for (const Deviation& section : result.sections)
    json["sections"].push_back(
        {{"max", section.max}, {"rms", section.rms}, {"points", section.points}});
  if (const auto& distances = report.signed_distances) {
    json["deviation"]["signed_min"] = distances->min;
    json["deviation"]["signed_max"] = distances->max;
    json["deviation"]["signed_mean"] = distances->mean;
  }
  if (report.tolerance) {
    json["tolerance"] = *report.tolerance;
    json["goal_deviation"] = result.goal_deviation;
    json["tolerance_met"] = result.tolerance_met;
  }
  add_outputs(json, report.model_files, report.placement);
  json["notes"] = result.notes;
  json["warnings"] = report.warnings;
  if (const std::vector<Point> points = html::left_out_points(report); !points.empty()) {
    for (const Point& point : points) json["left_out"].push_back(json_of(point));
  }
  json["seconds"] = nullptr;
  if (const auto& seconds = report.seconds) {
    json["seconds"] = {{"read", seconds->read}, {"fit", seconds->fit}, {"write", seconds->write}};
  }
  print_json(out, json);
}

void write_json_report(std::ostream& out, const std::string& command,
                       const std::vector<std::string>& model_files, const Placement& placement,
                       const std::vector<std::string>& warnings) {
  ReportJson json{{"command", to_utf8(command)}};
  add_outputs(json, model_files, placement);
  json["warnings"] = warnings;
  print_json(out, json);
}

void write_json_description(std::ostream& out, const Scan& scan) {
  print_json(out, {{"input", input_json(scan)}, {"warnings", scan.warnings}});
}

void write_json_description(std::ostream& out, const Model& model,
                            const std::vector<std::string>& warnings) {
  ReportJson json{{"name", model.name}, {"units", symbol(model.units)}};
  add_networks(json, model);
  json["splines"] = splines_json(model);
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    add_box(json["splines"][i], bounds(model.items[i].spline));
    add_measures(json["splines"][i], model.items[i]);
  }
  json["warnings"] = warnings;
  print_json(out, json);
}

}  // namespace splinecast
