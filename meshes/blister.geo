// A disc with a circular delamination at its centre. The mesh is fine only where the front runs.
DefineConstant[ size = 16 ];  // the largest elements; a case's mesh.size sets this
fine = size / 8;
blister = 80;
reach = 89;
rim = 110;

SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, blister};
Disk(2) = {0, 0, 0, rim};
BooleanFragments{ Surface{1, 2}; Delete; }{}
Physical Surface("blister") = {1};
Physical Surface("bonded") = {2};

// Beyond the ring from `blister` to `reach`, elements grow by 0.4 mm for each mm.
Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.4 * Max(0, Abs(Sqrt(x^2 + y^2) - %g) - %g)",
                     fine, (reach + blister) / 2, (reach - blister) / 2);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
