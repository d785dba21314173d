#include "exchange/iges_structure.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <string_view>

#include <BRep_Builder.hxx>
#include <IGESBasic_Group.hxx>
#include <IGESBasic_SingularSubfigure.hxx>
#include <IGESBasic_SubfigureDef.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_ToolLocation.hxx>
#include <IGESData_TransfEntity.hxx>
#include <IGESGeom_CopiousData.hxx>
#include <IGESToBRep.hxx>
#include <Message_ProgressScope.hxx>
#include <TopoDS_Compound.hxx>
#include <TransferBRep.hxx>
#include <XSControl_TransferReader.hxx>
#include <gp_GTrsf.hxx>

#include "exchange/entities.hpp"
#include "exchange/iges_fields.hpp"
#include "exchange/labels.hpp"
#include "shape/indicator.hpp"

// OpenCASCADE translates each curve, face and solid, but not the structure round them. It drops the
// matrices of some entities, misplaces turned subfigures, reads a member of two groups twice, and
// passes over what it does not know in silence.
namespace splinecast::occt {
namespace {

using IgesEntity = Handle(IGESData_IGESEntity);

/// The name of an entity that is geometry, but has no translation. Empty for any other.
std::string_view untranslatable_kind(int type) {
  if (type >= 150 && type <= 168) return "a CSG primitive";
  if (type == 180 || type == 182) return "a CSG tree";
  if (type == 184) return "a solid assembly";
  if (type == 412 || type == 414) return "an array of subfigures";
  if (type == 416) return "a reference to another file";
  if (type == 420) return "a network subfigure";
  if (type == 430) return "a solid instance";
  return "";
}

/// Why an entity that stands by itself is no part of the model. Empty if it is.
std::string_view reason_to_omit(const IgesEntity& entity) {
  const int type = entity->TypeNumber(), form = entity->FormNumber();
  constexpr int kAnnotation = 1, kParametric = 5, kConstruction = 6;
  if (type == 308) return "a subfigure that no instance places";
  if (entity->BlankStatus() == 1) return "blanked geometry";
  if (entity->UseFlag() == kAnnotation) return "annotation";
  if (entity->UseFlag() == kParametric) return "geometry in parameter space";
  if (entity->UseFlag() == kConstruction) return "construction geometry";
  if ((type == 108 && form == 0) || (type == 110 && form != 0) || type == 190 || type == 192 ||
      type == 194) {
    return "unbounded geometry";
  }
  const auto data = Handle(IGESGeom_CopiousData)::DownCast(entity);
  return data && data->IsPointSet() ? "a set of points" : "";
}

bool is_group(const IgesEntity& entity) { return entity->IsKind(STANDARD_TYPE(IGESBasic_Group)); }

/// Trimmed surfaces and B-rep entities, whose own matrices the translator drops or misreads.
bool loses_its_matrix(const IgesEntity& entity) {
  constexpr std::array kTypes{143, 144, 186, 510, 514};
  return std::ranges::count(kTypes, entity->TypeNumber()) > 0;
}

class IgesAssembler {
 public:
  explicit IgesAssembler(IGESControl_Reader& reader)
      : reader_(reader), file_(reader.IGESModel()), unit_(file_->GlobalSection().UnitValue()) {}

  TopoDS_Shape assemble(std::vector<std::string>& warnings, const Message_ProgressRange& range) {
    std::vector<IgesEntity> roots = entities_of<IGESData_IGESEntity>(file_);
    std::erase_if(roots, [&](const IgesEntity& entity) {
      return !holds_geometry(entity) || has_user(entity, is_group) || is_component(entity, false);
    });
    Scope model;
    TopoDS_Shape shape = compound_of(roots, model, range);
    for (const auto& [reason, labels] : omitted_) {
      warn_of(labels, std::string(reason) + " is left out", warnings);
    }
    return shape;
  }

 private:
  /// The model, or one subfigure's definition.
  struct Scope {
    int depth = 0;
    bool subfigure = false;
    std::set<const IGESData_IGESEntity*> seen{};
  };

  /// Deeper nesting than any assembly's is a subfigure that holds itself.
  static constexpr int kDeepest = 200;
  /// How far from orthogonal a matrix may be for the translator to apply it.
  static constexpr double kOrthogonal = 1e-4;

  static bool holds_geometry(const IgesEntity& entity) {
    const int type = entity->TypeNumber();
    return IGESToBRep::IsCurveAndSurface(entity) || is_group(entity) || type == 308 ||
           type == 408 || !untranslatable_kind(type).empty();
  }

  template <class Test>
  bool has_user(const IgesEntity& entity, const Test& test) const {
    return std::ranges::any_of(users_of<IGESData_IGESEntity>(reader_, entity), test);
  }

  /// Whether an entity serves to define another. Associativities only point at theirs.
  bool is_component(const IgesEntity& entity, bool in_subfigure) const {
    return has_user(entity, [&](const IgesEntity& user) {
      if (user->TypeNumber() == 308) return !in_subfigure;
      return user->TypeNumber() != 402 || IGESToBRep::IsTopoSurface(user);
    });
  }

  gp_Trsf matrix_of(const IgesEntity& entity) const {
    gp_Trsf move;
    if (!entity->HasTransf()) return move;
    const gp_GTrsf m = entity->CompoundLocation();
    if (!IGESData_ToolLocation::ConvertLocation(kOrthogonal, m, move)) {
      throw DataError(iges_label(*file_, entity) + " has a matrix that stretches or shears it");
    }
    move.SetValues(m(1, 1), m(1, 2), m(1, 3), unit_ * m(1, 4), m(2, 1), m(2, 2), m(2, 3),
                   unit_ * m(2, 4), m(3, 1), m(3, 2), m(3, 3), unit_ * m(3, 4));
    return move;
  }

  /// The translator would ignore a matrix that is not orthogonal. Boundaries are not checked, since
  /// it has two forms of each to choose from.
  void check_matrices(const IgesEntity& entity) {
    constexpr std::array kBoundaryTypes{141, 142, 508};
    if (!checked_.insert(entity.get()).second) return;
    if (std::ranges::count(kBoundaryTypes, entity->TypeNumber()) > 0) return;
    matrix_of(entity);
    for (const IgesEntity& part : used_by<IGESData_IGESEntity>(reader_, entity)) {
      if (IGESToBRep::IsCurveAndSurface(part)) check_matrices(part);
    }
  }

  static TopoDS_Shape moved(const TopoDS_Shape& shape, const gp_Trsf& move) {
    return shape.IsNull() || move.Form() == gp_Identity ? shape : shape.Moved(move, false);
  }

  /// Null if nothing comes of the members.
  TopoDS_Shape compound_of(const std::vector<IgesEntity>& members, Scope& scope,
                           const Message_ProgressRange& range) {
    if (++scope.depth > kDeepest) throw DataError("its groups and subfigures nest without end");
    const BRep_Builder builder;
    TopoDS_Compound compound;
    builder.MakeCompound(compound);
    Message_ProgressScope steps(range, "", static_cast<double>(members.size()));
    for (auto it = members.begin(); it != members.end() && steps.More(); ++it) {
      const TopoDS_Shape shape = member_shape(*it, scope, steps.Next());
      if (!shape.IsNull()) builder.Add(compound, shape);
    }
    --scope.depth;
    return compound.NbChildren() > 0 ? compound : TopoDS_Shape();
  }

  /// Records an entity's shape, for its name and colour.
  TopoDS_Shape bound(const IgesEntity& entity, const TopoDS_Shape& shape) const {
    if (!shape.IsNull() && shape_of(reader_, entity).IsNull()) {
      TransferBRep::SetShapeResult(reader_.WS()->TransferReader()->TransientProcess(), entity,
                                   shape);
    }
    return shape;
  }

  TopoDS_Shape member_shape(const IgesEntity& entity, Scope& scope,
                            const Message_ProgressRange& range) {
    if (entity.IsNull() || !holds_geometry(entity) || is_component(entity, scope.subfigure) ||
        !scope.seen.insert(entity.get()).second) {
      return {};
    }
    const std::string_view reason =
        file_->IsErrorEntity(file_->Number(entity)) ? "damaged geometry" : reason_to_omit(entity);
    if (!reason.empty()) {
      omitted_[reason].push_back(iges_label(*file_, entity));
      return {};
    }
    if (const std::string_view kind = untranslatable_kind(entity->TypeNumber()); !kind.empty()) {
      throw DataError(
          iges_label(*file_, entity) + " is " + std::string(kind) +
          ", which cannot be read: export trimmed surfaces or B-rep solids in one file");
    }
    if (const auto group = Handle(IGESBasic_Group)::DownCast(entity)) {
      std::vector<IgesEntity> members;
      for (int i = 1; i <= group->NbEntities(); ++i) members.push_back(group->Entity(i));
      return moved(bound(entity, compound_of(members, scope, range)), matrix_of(entity));
    }
    if (const auto instance = Handle(IGESBasic_SingularSubfigure)::DownCast(entity)) {
      return instance_shape(instance, scope.depth, range);
    }
    return translated(entity, range);
  }

  /// Scaled, then translated, then moved by its matrix.
  TopoDS_Shape instance_shape(const Handle(IGESBasic_SingularSubfigure) & instance, int depth,
                              const Message_ProgressRange& range) {
    const Handle(IGESBasic_SubfigureDef) figure = instance->Subfigure();
    const double scale = instance->HasScaleFactor() ? instance->ScaleFactor() : 1;
    if (figure.IsNull() || !std::isnormal(scale)) {
      throw DataError(iges_label(*file_, instance) + " has no subfigure, or no scale");
    }
    if (!figures_.contains(figure.get())) {
      std::vector<IgesEntity> members;
      for (int i = 1; i <= figure->NbEntities(); ++i)
        members.push_back(figure->AssociatedEntity(i));
      Scope own{depth, true};
      figures_[figure.get()] =
          moved(bound(figure, compound_of(members, own, range)), matrix_of(figure));
    }
    gp_Trsf move;
    move.SetScale({}, scale);
    move.SetTranslationPart(unit_ * instance->Translation());
    return bound(instance, moved(figures_[figure.get()], matrix_of(instance) * move));
  }

  TopoDS_Shape translated(const IgesEntity& entity, const Message_ProgressRange& range) {
    check_matrices(entity);
    const Handle(IGESData_TransfEntity) matrix = entity->Transf();
    const gp_Trsf move = loses_its_matrix(entity) ? matrix_of(entity) : gp_Trsf();
    if (loses_its_matrix(entity)) entity->InitTransf({});
    reader_.TransferEntity(entity, range);
    entity->InitTransf(matrix);
    return moved(shape_of(reader_, entity), move);
  }

  IGESControl_Reader& reader_;
  Handle(IGESData_IGESModel) file_;
  /// The file's unit in millimetres.
  double unit_;
  std::map<const IGESData_IGESEntity*, TopoDS_Shape> figures_;
  std::set<const IGESData_IGESEntity*> checked_;
  std::map<std::string_view, std::vector<std::string>> omitted_;
};

}  // namespace

TopoDS_Shape assemble_iges(IGESControl_Reader& reader, std::vector<std::string>& warnings,
                           const Progress& progress) {
  TopoDS_Shape shape;
  with_indicator(progress, "reading", [&](const Message_ProgressRange& range) {
    shape = IgesAssembler(reader).assemble(warnings, range);
  });
  return shape;
}

}  // namespace splinecast::occt
