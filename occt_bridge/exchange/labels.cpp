#include "exchange/labels.hpp"

#include <algorithm>
#include <string_view>
#include <tuple>

#include <BRep_Builder.hxx>
#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <Interface_InterfaceModel.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <splinecast/text.hpp>

namespace splinecast::occt {
namespace {

template <class Value>
std::optional<Value> label_of(const Labels::ByShape<Value>& labels, const TopoDS_Shape& shape) {
  const auto found = labels.find(shape.TShape().get());
  return found == labels.end() ? std::nullopt : std::optional(found->second);
}

/// The faces, and the edges that bound none.
std::vector<TopoDS_Shape> pieces_of(const TopoDS_Shape& shape) {
  std::vector<TopoDS_Shape> pieces = subshapes(shape, TopAbs_FACE);
  const std::vector<TopoDS_Shape> curves = subshapes(shape, TopAbs_EDGE, TopAbs_FACE);
  pieces.insert(pieces.end(), curves.begin(), curves.end());
  return pieces;
}

class Flattener {
 public:
  Flattener(const Labels& labels, const Hidden& hidden) : labels_(labels), hidden_(hidden) {}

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
      for (TopoDS_Iterator it(shape), own(shape, false, false); it.More(); it.Next(), own.Next()) {
        const auto is_this = [&](const TopoDS_Shape& other) { return other.IsSame(own.Value()); };
        if (std::ranges::any_of(hidden_.instances, is_this)) {
          left_out_ += pieces_of(it.Value()).size();
        } else {
          visit(it.Value(), from);
        }
      }
    } else if (const TopoDS_Shape visible = visible_part(shape); !visible.IsNull()) {
      add_leaf(visible, from);
    }
  }

  std::vector<Body> finish(std::vector<std::string>& warnings) {
    if (left_out_ > 0) {
      warnings.push_back("invisible geometry is left out (" + std::to_string(left_out_) +
                         (left_out_ == 1 ? " face or curve)" : " faces or curves)"));
    }
    if (kept_in_solids_)
      warnings.emplace_back("invisible faces are kept where they close a visible solid");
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
  /// Null if no face or curve is visible.
  TopoDS_Shape visible_part(const TopoDS_Shape& shape) {
    std::vector<TopoDS_Shape> pieces = pieces_of(shape);
    const std::size_t hidden = std::erase_if(pieces, [&](const TopoDS_Shape& piece) {
      return hidden_.pieces.contains(piece.TShape().get());
    });
    if (!pieces.empty() && (hidden == 0 || shape.ShapeType() == TopAbs_SOLID)) {
      kept_in_solids_ = kept_in_solids_ || hidden > 0;
      return shape;
    }
    left_out_ += hidden;
    if (pieces.empty()) return {};
    TopoDS_Shape rest = shape.EmptyCopied();
    for (const TopoDS_Shape& piece : pieces) BRep_Builder().Add(rest, piece);
    return rest;
  }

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
  const Hidden& hidden_;
  std::size_t parts_ = 0, left_out_ = 0;
  bool kept_in_solids_ = false;
  std::map<std::tuple<std::size_t, std::string, std::optional<Color>>, std::size_t> index_;
  std::vector<Body> bodies_;
  std::vector<std::vector<TopoDS_Shape>> leaves_;
};

}  // namespace

void Hidden::add(const TopoDS_Shape& shape) {
  for (const TopoDS_Shape& piece : pieces_of(shape)) pieces.insert(piece.TShape().get());
}

std::vector<Body> bodies_of(const TopoDS_Shape& root, const Labels& labels, const Hidden& hidden,
                            std::vector<std::string>& warnings) {
  Flattener flattener(labels, hidden);
  if (!root.IsNull()) flattener.visit(root, {});
  return flattener.finish(warnings);
}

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

void check_transferred(const XSControl_Reader& reader, std::vector<std::string>& warnings) {
  const auto& process = reader.WS()->TransferReader()->TransientProcess();
  if (process.IsNull()) return;
  const Interface_CheckIterator checks = process->CheckList(true);
  std::size_t count = 0;
  std::string example;
  for (checks.Start(); checks.More(); checks.Next()) {
    const Handle(Interface_Check)& check = checks.Value();
    if (!check->HasFailed() || count++ > 0) continue;
    if (check->HasEntity())
      example = reader.Model()->StringLabel(check->Entity())->ToCString() + std::string(": ");
    example += to_utf8(check->CFail(1));
  }
  if (count == 0) return;
  warnings.push_back(std::to_string(count) + (count == 1 ? " entity" : " entities") +
                     " could not be translated, so geometry may be missing (" + example + ")");
}

void warn_of(const std::vector<std::string>& places, const std::string& what,
             std::vector<std::string>& warnings) {
  if (places.empty()) return;
  const std::string more = " and " + std::to_string(places.size() - 1) + " more";
  warnings.push_back(what + " (" + places.front() + (places.size() > 1 ? more : "") + ")");
}

TopoDS_Shape shape_of(const XSControl_Reader& reader, const Handle(Standard_Transient) & entity) {
  const auto& process = reader.WS()->TransferReader()->TransientProcess();
  if (entity.IsNull() || process.IsNull() || !process->IsBound(entity)) return {};
  return TransferBRep::ShapeResult(process->Find(entity));
}

}  // namespace splinecast::occt
