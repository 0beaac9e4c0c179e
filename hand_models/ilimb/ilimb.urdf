<?xml version="1.0"?>
<!-- Written by generate.py -->
<robot name="ilimb">
  <link name="palm">
    <inertial>
      <origin xyz="0.045 0 0" rpy="0 0 0" />
      <mass value="0.29" />
      <inertia ixx="0.0004" iyy="0.0004" izz="0.0004" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/palm.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/thenar.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/wrist.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/socket.obj" />
      </geometry>
      <material name="socket">
        <color rgba="0.62 0.66 0.72 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.047 0 -0.002" rpy="0 0 0" />
      <geometry>
        <box size="0.088 0.028 0.074" />
      </geometry>
    </collision>
  </link>
  <link name="thumb_base">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.03" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/thumb_base.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
  </link>
  <joint name="rotator" type="revolute">
    <parent link="palm" />
    <child link="thumb_base" />
    <limit lower="0" upper="1.5708" effort="20" velocity="5" />
    <origin xyz="0.0345 0.0263 0.018" rpy="0 0 0" />
    <axis xyz="-1 0 0" />
  </joint>
  <link name="thumb_proximal">
    <inertial>
      <origin xyz="0.02255 0 0" rpy="0 0 0" />
      <mass value="0.028" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/thumb_proximal.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.02255 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.0451" />
      </geometry>
    </collision>
  </link>
  <link name="thumb_distal">
    <inertial>
      <origin xyz="0.0167 0 0" rpy="0 0 0" />
      <mass value="0.008" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/thumb_distal.obj" />
      </geometry>
      <material name="pad">
        <color rgba="0.8 0.83 0.87 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.0167 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.0334" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb" type="revolute">
    <parent link="thumb_base" />
    <child link="thumb_proximal" />
    <limit lower="0" upper="1.14145" effort="20" velocity="5" />
    <origin xyz="0 0 0.0111" rpy="-1.5708 -1.59698 0" />
    <axis xyz="0 0 1" />
  </joint>
  <joint name="thumb_tip" type="revolute">
    <parent link="thumb_proximal" />
    <child link="thumb_distal" />
    <limit lower="0" upper="0.627795" effort="20" velocity="5" />
    <origin xyz="0.0451 0 0" rpy="0 0 0.139626" />
    <axis xyz="0 0 1" />
    <mimic joint="thumb" multiplier="0.55" />
  </joint>
  <link name="index_proximal">
    <inertial>
      <origin xyz="0.021 0 0" rpy="0 0 0" />
      <mass value="0.028" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/index_proximal.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.021 0 0" rpy="0 0 0" />
      <geometry>
        <box size="0.05 0.018 0.018" />
      </geometry>
    </collision>
  </link>
  <link name="index_distal">
    <inertial>
      <origin xyz="0.019 0 0" rpy="0 0 0" />
      <mass value="0.008" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/index_distal.obj" />
      </geometry>
      <material name="pad">
        <color rgba="0.8 0.83 0.87 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.019 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.038" />
      </geometry>
    </collision>
  </link>
  <joint name="index" type="revolute">
    <parent link="palm" />
    <child link="index_proximal" />
    <limit lower="0" upper="1.22173" effort="20" velocity="5" />
    <origin xyz="0.098 0 0.028" rpy="0 0 0.139626" />
    <axis xyz="0 0 1" />
  </joint>
  <joint name="index_tip" type="revolute">
    <parent link="index_proximal" />
    <child link="index_distal" />
    <limit lower="0" upper="0.977384" effort="20" velocity="5" />
    <origin xyz="0.042 0 0" rpy="0 0 0.20944" />
    <axis xyz="0 0 1" />
    <mimic joint="index" multiplier="0.8" />
  </joint>
  <link name="middle_proximal">
    <inertial>
      <origin xyz="0.021 0 0" rpy="0 0 0" />
      <mass value="0.028" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/middle_proximal.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.021 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.042" />
      </geometry>
    </collision>
  </link>
  <link name="middle_distal">
    <inertial>
      <origin xyz="0.019 0 0" rpy="0 0 0" />
      <mass value="0.008" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/middle_distal.obj" />
      </geometry>
      <material name="pad">
        <color rgba="0.8 0.83 0.87 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.019 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.038" />
      </geometry>
    </collision>
  </link>
  <joint name="middle" type="revolute">
    <parent link="palm" />
    <child link="middle_proximal" />
    <limit lower="0" upper="1.22173" effort="20" velocity="5" />
    <origin xyz="0.098 0 0.008" rpy="0 0 0.139626" />
    <axis xyz="0 0 1" />
  </joint>
  <joint name="middle_tip" type="revolute">
    <parent link="middle_proximal" />
    <child link="middle_distal" />
    <limit lower="0" upper="0.977384" effort="20" velocity="5" />
    <origin xyz="0.042 0 0" rpy="0 0 0.20944" />
    <axis xyz="0 0 1" />
    <mimic joint="middle" multiplier="0.8" />
  </joint>
  <link name="ring_proximal">
    <inertial>
      <origin xyz="0.0205 0 0" rpy="0 0 0" />
      <mass value="0.028" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/ring_proximal.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.0205 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.041" />
      </geometry>
    </collision>
  </link>
  <link name="ring_distal">
    <inertial>
      <origin xyz="0.0175 0 0" rpy="0 0 0" />
      <mass value="0.008" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/ring_distal.obj" />
      </geometry>
      <material name="pad">
        <color rgba="0.8 0.83 0.87 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.0175 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.035" />
      </geometry>
    </collision>
  </link>
  <joint name="ring" type="revolute">
    <parent link="palm" />
    <child link="ring_proximal" />
    <limit lower="0" upper="1.22173" effort="20" velocity="5" />
    <origin xyz="0.095 0 -0.012" rpy="0 0 0.139626" />
    <axis xyz="0 0 1" />
  </joint>
  <joint name="ring_tip" type="revolute">
    <parent link="ring_proximal" />
    <child link="ring_distal" />
    <limit lower="0" upper="0.977384" effort="20" velocity="5" />
    <origin xyz="0.041 0 0" rpy="0 0 0.20944" />
    <axis xyz="0 0 1" />
    <mimic joint="ring" multiplier="0.8" />
  </joint>
  <link name="little_proximal">
    <inertial>
      <origin xyz="0.018 0 0" rpy="0 0 0" />
      <mass value="0.028" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/little_proximal.obj" />
      </geometry>
      <material name="shell">
        <color rgba="0.27 0.3 0.35 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.018 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.036" />
      </geometry>
    </collision>
  </link>
  <link name="little_distal">
    <inertial>
      <origin xyz="0.014 0 0" rpy="0 0 0" />
      <mass value="0.008" />
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <mesh filename="meshes/little_distal.obj" />
      </geometry>
      <material name="pad">
        <color rgba="0.8 0.83 0.87 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0" />
      <geometry>
        <mesh filename="meshes/hinge.obj" />
      </geometry>
      <material name="metal">
        <color rgba="0.55 0.57 0.6 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0.014 0 0" rpy="0 1.5708 0" />
      <geometry>
        <capsule radius="0.009" length="0.028" />
      </geometry>
    </collision>
  </link>
  <joint name="little" type="revolute">
    <parent link="palm" />
    <child link="little_proximal" />
    <limit lower="0" upper="1.22173" effort="20" velocity="5" />
    <origin xyz="0.089 0 -0.0315" rpy="0 0 0.139626" />
    <axis xyz="0 0 1" />
  </joint>
  <joint name="little_tip" type="revolute">
    <parent link="little_proximal" />
    <child link="little_distal" />
    <limit lower="0" upper="0.977384" effort="20" velocity="5" />
    <origin xyz="0.036 0 0" rpy="0 0 0.20944" />
    <axis xyz="0 0 1" />
    <mimic joint="little" multiplier="0.8" />
  </joint>
</robot>
