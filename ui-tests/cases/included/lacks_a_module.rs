mod absent;
