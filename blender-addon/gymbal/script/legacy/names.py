"""What Blender 3.6 called things that later versions renamed, moved or removed."""

PRINCIPLED = "ShaderNodeBsdfPrincipled"
MUSGRAVE = "ShaderNodeTexMusgrave"
CAPTURE = "GeometryNodeCaptureAttribute"

# Removed node types: the successor, and what makes it act as the old one did.
NODE_TYPES: dict[str, tuple[str, dict[str, str]]] = {
    MUSGRAVE: ("ShaderNodeTexNoise", {}),
    "ShaderNodeBsdfGlossy": ("ShaderNodeBsdfAnisotropic", {}),
    "ShaderNodeBsdfVelvet": ("ShaderNodeBsdfSheen", {"distribution": "ASHIKHMIN"}),
    "ShaderNodeSeparateRGB": ("ShaderNodeSeparateColor", {"mode": "RGB"}),
    "ShaderNodeCombineRGB": ("ShaderNodeCombineColor", {"mode": "RGB"}),
    "ShaderNodeSeparateHSV": ("ShaderNodeSeparateColor", {"mode": "HSV"}),
    "ShaderNodeCombineHSV": ("ShaderNodeCombineColor", {"mode": "HSV"}),
}

# The name that a new node got, by which scripts look it up again.
NODE_NAMES = {
    MUSGRAVE: "Musgrave Texture",
    "ShaderNodeBsdfAnisotropic": "Anisotropic BSDF",
    "ShaderNodeBsdfVelvet": "Velvet BSDF",
    "ShaderNodeSeparateRGB": "Separate RGB",
    "ShaderNodeCombineRGB": "Combine RGB",
    "ShaderNodeSeparateHSV": "Separate HSV",
    "ShaderNodeCombineHSV": "Combine HSV",
    "ShaderNodeRGB": "RGB",
    "GeometryNodeCurvePrimitiveBezierSegment": "Bezier Segment",
    "GeometryNodeCurveQuadraticBezier": "Quadratic Bezier",
    "GeometryNodeInputShadeSmooth": "Is Shade Smooth",
}

# Other names to try, in order, where a node has no socket of the name that was asked for.
SOCKETS = {
    "Subsurface": ["Subsurface Weight"],
    "Specular": ["Specular IOR Level"],
    "Transmission": ["Transmission Weight"],
    "Sheen": ["Sheen Weight"],
    "Clearcoat": ["Coat Weight"],
    "Clearcoat Roughness": ["Coat Roughness"],
    "Clearcoat Normal": ["Coat Normal"],
    "Emission": ["Emission Color"],
    "Sigma": ["Roughness"],
    "Fac": ["Factor"],
    "Bright": ["Brightness"],
    "Image": ["Color"],
    **{old: [new] for old, new in zip("RGBHSV", ["Red", "Green", "Blue"] * 2, strict=True)},
    "Geometry": ["Mesh", "Curve", "Points", "Instances"],
    "Target": ["Geometry"],
    "Source Position": ["Sample Position"],
    "Source UV Map": ["UV Map"],
    "Group Index": ["Group ID"],
    "Face Set": ["Face Group ID"],
    "Value": ["Attribute"],
}

# Inputs that are gone, and that Blender drops from an old file too.
DROPPED_INPUTS = {
    PRINCIPLED: ["Transmission Roughness"],
    "GeometryNodeMeshToVolume": ["Exterior Band Width", "Fill Volume"],
    "GeometryNodeTriangulate": ["Minimum Vertices"],
    "ShaderNodeEeveeSpecular": ["Ambient Occlusion"],
}

# Sockets in 3.6's order, where later versions did more than add menus, or add sockets at the end.
# 3.6 had one socket for each data type where there is now one in all.
VALUES = ["Value"] * 5
STATISTICS = ["Mean", "Median", "Sum", "Min", "Max", "Range", "Standard Deviation", "Variance"]
INPUTS = {
    PRINCIPLED: [
        *["Base Color", "Subsurface", "Subsurface Radius", "Subsurface Color", "Subsurface IOR"],
        *["Subsurface Anisotropy", "Metallic", "Specular", "Specular Tint", "Roughness", "Anisotropic"],
        *["Anisotropic Rotation", "Sheen", "Sheen Tint", "Clearcoat", "Clearcoat Roughness", "IOR"],
        *["Transmission", "Transmission Roughness", "Emission", "Emission Strength", "Alpha", "Normal"],
        *["Clearcoat Normal", "Tangent", "Weight"],
    ],
    MUSGRAVE: ["Vector", "W", "Scale", "Detail", "Dimension", "Lacunarity", "Offset", "Gain"],
    "ShaderNodeBsdfGlossy": ["Color", "Roughness", "Normal", "Weight"],
    "ShaderNodeBsdfHairPrincipled": [
        *["Color", "Melanin", "Melanin Redness", "Tint", "Absorption Coefficient", "Roughness"],
        *[
            "Radial Roughness",
            "Coat",
            "IOR",
            "Offset",
            "Random Color",
            "Random Roughness",
            "Random",
            "Weight",
        ],
    ],
    "ShaderNodeBsdfGlass": ["Color", "Roughness", "IOR", "Normal", "Weight"],
    "ShaderNodeBump": ["Strength", "Distance", "Height", "Normal"],
    "ShaderNodeEeveeSpecular": [
        *["Base Color", "Specular", "Roughness", "Emissive Color", "Transparency", "Normal", "Clear Coat"],
        *["Clear Coat Roughness", "Clear Coat Normal", "Ambient Occlusion", "Weight"],
    ],
    "ShaderNodeSubsurfaceScattering": ["Color", "Scale", "Radius", "IOR", "Anisotropy", "Normal", "Weight"],
    "ShaderNodeTexNoise": ["Vector", "W", "Scale", "Detail", "Roughness", "Distortion"],
    "ShaderNodeTexVoronoi": ["Vector", "W", "Scale", "Smoothness", "Exponent", "Randomness"],
    "ShaderNodeVolumeScatter": ["Color", "Density", "Anisotropy", "Weight"],
    CAPTURE: ["Geometry", *VALUES],
    "GeometryNodeAccumulateField": [*["Value"] * 3, "Group Index"],
    "GeometryNodeAttributeStatistic": ["Geometry", "Selection", "Attribute", "Attribute"],
    "GeometryNodeCurveToMesh": ["Curve", "Profile Curve", "Fill Caps"],
    "GeometryNodeFieldAtIndex": ["Index", *VALUES],
    "GeometryNodeFieldOnDomain": VALUES,
    "GeometryNodeFilletCurve": ["Curve", "Count", "Radius", "Limit Radius"],
    "GeometryNodeMeshToVolume": [
        *["Mesh", "Density", "Voxel Size", "Voxel Amount", "Exterior Band Width", "Interior Band Width"],
        "Fill Volume",
    ],
    "GeometryNodeProximity": ["Target", "Source Position"],
    "GeometryNodeRaycast": [
        *["Target Geometry", *["Attribute"] * 5, "Source Position", "Ray Direction", "Ray Length"],
    ],
    "GeometryNodeSampleCurve": ["Curves", *VALUES, "Factor", "Length", "Curve Index"],
    "GeometryNodeSampleIndex": ["Geometry", *VALUES, "Index"],
    "GeometryNodeSampleNearestSurface": ["Mesh", *VALUES, "Sample Position"],
    "GeometryNodeSampleUVSurface": ["Mesh", *VALUES, "Source UV Map", "Sample UV"],
    "GeometryNodeStoreNamedAttribute": ["Geometry", "Selection", "Name", *VALUES],
    "GeometryNodeStringToCurves": [
        *["String", "Size", "Character Spacing", "Word Spacing", "Line Spacing", "Text Box Width"],
        "Text Box Height",
    ],
    "GeometryNodeSwitch": ["Switch", "Switch", *["False", "True"] * 12],
    "GeometryNodeTriangulate": ["Mesh", "Selection", "Minimum Vertices"],
    "GeometryNodeTrimCurve": ["Curve", "Selection", "Start", "End", "Start", "End"],
    "FunctionNodeCompare": [*["A", "B"] * 5, "C", "Angle", "Epsilon"],
    "FunctionNodeRandomValue": [*["Min", "Max"] * 3, "Probability", "ID", "Seed"],
}
OUTPUTS = {
    MUSGRAVE: ["Fac"],
    "ShaderNodeLightPath": [
        *[f"Is {kind} Ray" for kind in ["Camera", "Shadow", "Diffuse", "Glossy", "Singular", "Reflection"]],
        *["Is Transmission Ray", "Ray Length"],
        *[f"{kind} Depth" for kind in ["Ray", "Diffuse", "Glossy", "Transparent", "Transmission"]],
    ],
    CAPTURE: ["Geometry", *["Attribute"] * 5],
    "GeometryNodeAccumulateField": [*["Leading"] * 3, *["Trailing"] * 3, *["Total"] * 3],
    "GeometryNodeAttributeStatistic": STATISTICS * 2,
    "GeometryNodeFieldAtIndex": VALUES,
    "GeometryNodeFieldOnDomain": VALUES,
    "GeometryNodeInputNamedAttribute": [*["Attribute"] * 5, "Exists"],
    "GeometryNodeObjectInfo": ["Location", "Rotation", "Scale", "Geometry"],
    "GeometryNodeRaycast": ["Is Hit", "Hit Position", "Hit Normal", "Hit Distance", *["Attribute"] * 5],
    "GeometryNodeSampleCurve": [*VALUES, "Position", "Tangent", "Normal"],
    "GeometryNodeSampleIndex": VALUES,
    "GeometryNodeSampleNearestSurface": VALUES,
    "GeometryNodeSampleUVSurface": [*VALUES, "Is Valid"],
    "GeometryNodeSeparateComponents": ["Mesh", "Point Cloud", "Curve", "Volume", "Instances"],
    "GeometryNodeStringToCurves": ["Curve Instances", "Remainder", "Line", "Pivot Point"],
    "GeometryNodeSwitch": ["Output"] * 12,
    "FunctionNodeRandomValue": ["Value"] * 4,
}

# What a new node began with. A name in lower case is a property, any other an input.
DEFAULTS: dict[str, dict[str, object]] = {
    PRINCIPLED: {"IOR": 1.45, "distribution": "GGX", "subsurface_method": "RANDOM_WALK_SKIN"},
    "ShaderNodeBsdfAnisotropic": {"Anisotropy": 0.5, "distribution": "GGX"},
    "ShaderNodeBsdfGlossy": {"distribution": "GGX"},
    "ShaderNodeBsdfGlass": {"IOR": 1.45, "distribution": "BECKMANN"},
    "ShaderNodeBsdfHairPrincipled": {"model": "CHIANG"},
    "ShaderNodeBsdfVelvet": {"Roughness": 1.0},
    "ShaderNodeBlackbody": {"Temperature": 1500.0},
    "ShaderNodeBump": {"Distance": 1.0, "Filter Width": 1.0},
    "ShaderNodeDisplacement": {"Scale": 1.0},
    "ShaderNodeMix": {"Factor": 0.5},
    "ShaderNodeFresnel": {"IOR": 1.45},
    "ShaderNodeSubsurfaceScattering": {"Scale": 1.0, "falloff": "RANDOM_WALK_SKIN"},
    "ShaderNodeTexSky": {"sky_type": "SINGLE_SCATTERING"},
    "ShaderNodeVectorDisplacement": {"Scale": 1.0},
    "GeometryNodeStringToCurves": {"Pivot Point": "Bottom Left"},
    "GeometryNodeSwitch": {"input_type": "GEOMETRY"},
}

# Node properties that are now menu inputs, and the items that are not just the old value in title case.
MENUS = {
    "mode": "Mode",
    "mapping": "Interpolation",
    "method": "Method",
    "resolution_mode": "Resolution Mode",
    "scale_mode": "Scale Mode",
    "uv_smooth": "UV Smooth",
    "boundary_smooth": "Boundary Smooth",
    "quad_method": "Quad Method",
    "ngon_method": "N-gon Method",
    "overflow": "Overflow",
    "align_x": "Align X",
    "align_y": "Align Y",
    "pivot_mode": "Pivot Point",
}
MENU_ITEMS = {
    "NGONS": "N-gons",
    "BEZIER": "Bézier",
    "DENSITY_RANDOM": "Random",
    "DENSITY_GRID": "Grid",
    "VOXEL_AMOUNT": "Amount",
    "VOXEL_SIZE": "Size",
    "PRESERVE_CORNERS": "Keep Corners",
    "PRESERVE_CORNERS_AND_JUNCTIONS": "Keep Corners, Junctions",
    "PRESERVE_CORNERS_JUNCTIONS_AND_CONCAVE": "Keep Corners, Junctions, Concave",
    "PRESERVE_BOUNDARIES": "Keep Boundaries",
    "SMOOTH_ALL": "All",
}

# Values to try where Blender refuses the old one.
ENUM_VALUES = {
    "BLENDER_EEVEE": "BLENDER_EEVEE_NEXT",
    "FAST": "FLOAT",
    "NISHITA": "SINGLE_SCATTERING",
    "SHARP": "GGX",
    "RANDOM_WALK_FIXED_RADIUS": "RANDOM_WALK",
    "Linear": "Linear Rec.709",
    "Linear ACES": "ACES2065-1",
    "Linear ACEScg": "ACEScg",
    "Raw": "Non-Color",
    "XYZ": "Linear CIE-XYZ E",
}

PROPERTIES = {
    "ShaderNodeTexSky.dust_density": "aerosol_density",
    "Scene.grease_pencil": "annotation",
    "NodeTreeInterfaceSocket.bl_socket_idname": "socket_type",
}

# Removed settings that Cycles never read.
IGNORED = {
    "Light": """distance shadow_buffer_size shadow_buffer_bias shadow_buffer_samples
        shadow_buffer_clip_start shadow_color use_contact_shadow contact_shadow_distance contact_shadow_bias
        contact_shadow_thickness falloff_type linear_attenuation quadratic_attenuation constant_coefficient
        linear_coefficient quadratic_coefficient""",
    "Material": "shadow_method",
    "Node": "width_hidden",
    "GeometryNodeRealizeInstances": "legacy_behavior",
    "MeshToVolumeModifier": "use_fill_volume exterior_band_width",
    "WorldLighting": "use_ambient_occlusion",
    "SceneEEVEE": """use_bloom bloom_threshold bloom_knee bloom_radius bloom_color bloom_intensity bloom_clamp
        use_ssr use_ssr_refraction use_ssr_halfres ssr_quality ssr_max_roughness ssr_thickness ssr_border_fade
        ssr_firefly_fac use_gtao use_gtao_bent_normals use_gtao_bounce gtao_factor gtao_quality gtao_distance
        sss_samples sss_jitter_threshold use_volumetric_lights use_soft_shadows use_shadow_high_bitdepth
        shadow_cube_size shadow_cascade_size use_motion_blur motion_blur_shutter""",
}

# Properties of a mesh's elements that are now attributes: name, type and domain.
ATTRIBUTES = {
    "MeshEdge.crease": ("crease_edge", "FLOAT", "EDGE"),
    "MeshEdge.bevel_weight": ("bevel_weight_edge", "FLOAT", "EDGE"),
    "MeshVertex.bevel_weight": ("bevel_weight_vert", "FLOAT", "POINT"),
    "MeshEdge.use_freestyle_mark": ("freestyle_edge", "BOOLEAN", "EDGE"),
    "MeshPolygon.use_freestyle_mark": ("freestyle_face", "BOOLEAN", "FACE"),
}

OPERATORS = {
    "import_scene.obj": "wm.obj_import",
    "export_scene.obj": "wm.obj_export",
    "import_mesh.ply": "wm.ply_import",
    "export_mesh.ply": "wm.ply_export",
    "import_mesh.stl": "wm.stl_import",
    "export_mesh.stl": "wm.stl_export",
    "object.gpencil_add": "object.grease_pencil_add",
    "object.load_reference_image": "object.empty_image_add",
}

# What has no translation, with what to use instead.
REMOVED = {
    "ShaderNodeTexPointDensity": "Blender 5.0 removed it. Make a volume with geometry nodes.",
    "face_maps": "Blender 4.0 removed face maps. Use an integer attribute on faces.",
    "bone_groups": "Blender 4.0 removed bone groups. Use armature.collections.",
    "layers_protected": "Blender 4.0 removed bone layers. Use armature.collections.",
    "bgl": "Blender 5.0 removed bgl. Use gpu.",
    "collada_import": "Blender 5.0 removed Collada. Convert the file to glTF.",
}
