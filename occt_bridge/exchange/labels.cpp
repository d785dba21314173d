#include "exchange/labels.hpp"

#include <algorithm>
#include <string_view>
#include <tuple>

#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <Interface_InterfaceModel.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <splinecast/text.hpp>

#include "shape/indicator.hpp"

namespace splinecast::occt {
namespace {

template <class Value>
std::optional<Value> label_of(const Labels::ByShape<Value>& labels, const TopoDS_Shape& shape) {
  const auto found = labels.find(shape.TShape().get());
  return found == labels.end() ? std::nullopt : std::optional(found->second);
}

class Flattener {
 public:
  explicit Flattener(const Labels& labels) : labels_(labels) {}

  struct Inherited {
    std::size_t part = 0;
    std::string name{};
    std::optional<Color> color{};
    /// The part holds one thing, which the part's name describes better than its own.
    bool single = false;
  };

  void visit(const TopoDS_Shape& shape, Inherited from) {
    if (const auto part = label_of(labels_.parts, shape))
      from = {++parts_, *part, from.color, true};
    if (const auto name = label_of(labels_.items, shape); name && !from.single) from.name = *name;
    if (const auto color = label_of(labels_.colors, shape)) from.color = color;
    if (shape.ShapeType() == TopAbs_COMPOUND || shape.ShapeType() == TopAbs_COMPSOLID) {
      from.single = from.single && shape.NbChildren() == 1;
      for (TopoDS_Iterator it(shape); it.More(); it.Next()) visit(it.Value(), from);
    } else if (!subshapes(shape, TopAbs_EDGE).empty() || !faces_of(shape).empty()) {
      add_leaf(shape, from);
    }
  }

  std::vector<Body> finish() {
    for (std::size_t i = 0; i < bodies_.size(); ++i) {
      Body& body = bodies_[i];
      body.shape = gather(leaves_[i]);
      std::vector<std::optional<Color>>& colors = body.face_colors;
      if (colors.empty() || std::ranges::count(colors, colors[0]) < std::ssize(colors)) continue;
      if (colors[0]) body.color = colors[0];
      colors.clear();
    }
    return std::move(bodies_);
  }

 private:
  void add_leaf(const TopoDS_Shape& shape, Inherited from) {
    // A file may colour a solid's shell, or a wire's edges, in its stead.
    for (const TopAbs_ShapeEnum type : {TopAbs_SHELL, TopAbs_EDGE}) {
      const std::vector<TopoDS_Shape> inner = subshapes(shape, type, TopAbs_FACE);
      if (!from.color && !inner.empty()) from.color = label_of(labels_.colors, inner.front());
    }
    const auto [place, fresh] =
        index_.emplace(std::tuple(from.part, from.name, from.color), bodies_.size());
    if (fresh) {
      bodies_.push_back({from.name, {}, from.color});
      leaves_.emplace_back();
    }
    leaves_[place->second].push_back(moved_copy(shape, {}));
    for (const TopoDS_Face& face : faces_of(shape)) {
      bodies_[place->second].face_colors.push_back(label_of(labels_.colors, face));
    }
  }

  const Labels& labels_;
  std::size_t parts_ = 0;
  std::map<std::tuple<std::size_t, std::string, std::optional<Color>>, std::size_t> index_;
  std::vector<Body> bodies_;
  std::vector<std::vector<TopoDS_Shape>> leaves_;
};

/// "3 entities <fault>, such as #12: cause", if any has failed.
void report_failures(const Interface_CheckIterator& checks, const Interface_InterfaceModel& file,
                     const std::string& fault, std::vector<std::string>& warnings) {
  std::size_t count = 0;
  std::string example;
  for (checks.Start(); checks.More(); checks.Next()) {
    const Handle(Interface_Check)& check = checks.Value();
    if (!check->HasFailed() || count++ > 0) continue;
    if (check->HasEntity())
      example = file.StringLabel(check->Entity())->ToCString() + std::string(": ");
    example += to_utf8(check->CFail(1));
  }
  if (count == 0) return;
  warnings.push_back(std::to_string(count) + (count == 1 ? " entity " : " entities ") + fault +
                     ", so geometry may be missing (" + example + ")");
}

/// Refuses a file whose splines could not be parsed, and warns of its other syntax errors.
void check_loaded(const XSControl_Reader& reader, std::vector<std::string>& warnings) {
  const Handle(Interface_InterfaceModel) file = reader.Model();
  for (int i = 1; i <= file->NbEntities(); ++i) {
    const std::string_view type = file->Value(i)->DynamicType()->Name();
    const Handle(Interface_Check)& check = file->Check(i, true);
    if (!check->HasFailed() ||
        !(type.starts_with("StepGeom_B") || type.starts_with("StepGeom_Cartesian") ||
          type.starts_with("IGESGeom_BSpline")))
      continue;
    for (int k = 1; k <= check->NbFails(); ++k) {
      const std::string cause = to_utf8(check->CFail(k));
      // Many writers leave out an entity's name, which harms nothing.
      if (cause.find("(name)") != std::string::npos) continue;
      throw DataError("entity " + std::string(file->StringLabel(file->Value(i))->ToCString()) +
                      " is damaged: " + cause);
    }
  }
  const Handle(Interface_Check)& whole = file->GlobalCheck();
  if (whole->HasFailed()) {
    warnings.push_back("the file has errors, so geometry may be missing or wrong (" +
                       to_utf8(whole->CFail(1)) + ")");
  }
}

}  // namespace

std::vector<Body> bodies_of(const TopoDS_Shape& root, const Labels& labels) {
  Flattener flattener(labels);
  if (!root.IsNull()) flattener.visit(root, {});
  return flattener.finish();
}

TopoDS_Shape transfer_all(XSControl_Reader& reader, std::vector<std::string>& warnings,
                          const Progress& progress) {
  check_loaded(reader, warnings);
  with_indicator(progress, "reading",
                 [&](const Message_ProgressRange& range) { reader.TransferRoots(range); });
  const auto& process = reader.WS()->TransferReader()->TransientProcess();
  if (process)
    report_failures(process->CheckList(true), *reader.Model(), "could not be translated", warnings);
  return reader.OneShape();
}

TopoDS_Shape shape_of(const XSControl_Reader& reader, const Handle(Standard_Transient) & entity) {
  const auto& process = reader.WS()->TransferReader()->TransientProcess();
  if (entity.IsNull() || process.IsNull() || !process->IsBound(entity)) return {};
  return TransferBRep::ShapeResult(process->Find(entity));
}

}  // namespace splinecast::occt
